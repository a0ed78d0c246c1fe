import type { Check } from "../rule";
import { policies } from "./policies";

export const CHECKS: Check[] = [policies];
