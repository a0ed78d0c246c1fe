import { z } from "zod";
import { flag } from "../../lib/options/fields";

export const SIGNALS = ["metrics", "logs", "traces"] as const;
export type Signal = (typeof SIGNALS)[number];

/** Which signals are on. One that is not mentioned is. */
export type Signals = Partial<Record<Signal, { enabled?: boolean }>>;

export const installOptions = z.strictObject({
  /** Install metrics-server. Default: true. */
  metricsServer: flag.default(true),
  /** Install prometheus-adapter, which serves autoscalers' custom metrics, while metrics are on. Default: true. */
  metricsAdapter: flag.default(true),
  /** Install the Pushgateway, while metrics are on. Default: true. */
  pushgateway: flag.default(true),
  /** Have up apply the Prometheus operator's CRDs. Turn it off where something else upgrades them. Default: true. */
  crdUpgrades: flag.default(true),
});
export type InstallOptions = z.input<typeof installOptions>;

export type Parts = Signals & { install?: InstallOptions };

export const isOn = (signals: Signals, signal: Signal): boolean => signals[signal]?.enabled !== false;

export const installs = (parts: Parts, part: keyof InstallOptions): boolean =>
  parts.install?.[part] !== false && (part === "metricsServer" || isOn(parts, "metrics"));
