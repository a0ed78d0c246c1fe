import { z } from "zod";
import { flag } from "./fields";

export const demo = z.strictObject({ enabled: flag.optional() });
