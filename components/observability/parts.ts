import { spreadOverZones } from "../support/kubernetes";
import type { Values } from "../support/values";
import type { Site } from "./site";

export const SIGNALS = ["metrics", "logs", "traces"] as const;
export type Signal = (typeof SIGNALS)[number];

export interface Switch {
  /**
   * Whether the signal is collected and stored. Turning it off also removes whatever reads it.
   * @default true
   */
  enabled?: boolean;
}

export type Signals = Partial<Record<Signal, Switch>>;

/** Parts that a cluster may have already, or not need. */
export interface InstallOptions {
  /** @default true */
  metricsServer?: boolean;
  /**
   * prometheus-adapter, which serves autoscalers' custom metrics.
   * @default true while metrics are on
   */
  metricsAdapter?: boolean;
  /** @default true while metrics are on */
  pushgateway?: boolean;
}

export type Parts = Signals & { install?: InstallOptions };

export const isOn = (signals: Signals, signal: Signal): boolean => signals[signal]?.enabled !== false;

export const installs = (parts: Parts, part: keyof InstallOptions): boolean =>
  parts.install?.[part] !== false && (part === "metricsServer" || isOn(parts, "metrics"));

export const onEks = ({ eks }: Pick<Site, "eks">): boolean => eks !== false;

/** Off EKS, nodes may have no zone label, and a pod that must spread over zones would stay Pending. */
export const zoneSpread = (site: Pick<Site, "eks">, matchLabels: Record<string, string>): Values[] =>
  onEks(site) ? spreadOverZones(matchLabels) : [];
