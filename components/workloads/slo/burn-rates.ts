import { DAY, type Duration, toSeconds } from "../../../lib/duration";
import type { SloWindow } from "./metrics";
import { tidy } from "./numbers";

/** A share of a 30-day budget, spent within `long`. `short` shows that it is still being spent. */
export interface Burn {
  share: number;
  long: SloWindow;
  short: SloWindow;
}

export const FAST_BURNS: Burn[] = [
  { share: 0.02, long: "1h", short: "5m" },
  { share: 0.05, long: "6h", short: "30m" },
];

export const SLOW_BURNS: Burn[] = [
  { share: 0.1, long: "1d", short: "2h" },
  { share: 0.1, long: "3d", short: "6h" },
];

/** The share of requests that may be bad. */
export const budgetOf = (objective: number): number => tidy((100 - objective) / 100);

/** The error ratio above which the share is spent in time. */
export const thresholdOf = ({ share, long }: Burn, objective: number): number =>
  tidy(((share * 30 * DAY) / toSeconds(long)) * budgetOf(objective));

export const fits = ({ long }: Burn, retention: Duration): boolean => toSeconds(long) <= toSeconds(retention);
