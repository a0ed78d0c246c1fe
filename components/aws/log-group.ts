import { DAY, type Duration, toSeconds } from "../../lib/duration";

/** The only retentions CloudWatch Logs accepts, in days. */
const RETENTION_DAYS = [
  1, 3, 5, 7, 14, 30, 60, 90, 120, 150, 180, 365, 400, 545, 731, 1096, 1827, 2192, 2557, 2922, 3288, 3653,
];

export const logRetentionDays = (retention: Duration): number => toSeconds(retention) / DAY;

/** Why CloudWatch would refuse a retention, as the rest of a sentence that begins with it. */
export function logRetentionProblem(retention: Duration): string | undefined {
  if (RETENTION_DAYS.includes(logRetentionDays(retention))) return undefined;
  return `is not a retention that CloudWatch offers. Choose one of: ${RETENTION_DAYS.map((days) => `${days}d`).join(", ")}.`;
}
