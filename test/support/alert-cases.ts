/** Input series in promtool's notation, a sample a minute: `{ 'up{job="x"}': "1x10 0x20" }`. */
export type Series = Record<string, string>;

export interface AlertCase {
  alert: string;
  /** What the case shows. */
  when: string;
  series: Series;
  /** The time at which the alert is looked at, such as "20m". */
  at: string;
  /** For each alert that must be firing, some of its labels. Empty where it must stay quiet. */
  firing: Record<string, string>[];
  /** The time between samples and evaluations, where a minute is too fine. */
  interval?: string;
}

export interface RecordingCase {
  when: string;
  series: Series;
  at: string;
  /** For each query, every series of its result: `{ "x:ratio": { '{pod="a"}': 0.5 } }`. Names are left out of the labels. */
  expect: Record<string, Record<string, number>>;
  interval?: string;
}
