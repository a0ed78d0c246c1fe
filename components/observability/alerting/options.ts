import type { AlertTuning } from "./rules";

export type AlertOptions = AlertTuning;
