import type * as pulumi from "@pulumi/pulumi";
import type { Duration } from "../../support/duration";
import type { Severity } from "../alerting/rules";

/** It goes into a Kubernetes Secret, which Alertmanager reads as a file. */
export type Secret = pulumi.Input<string>;

export interface Destinations {
  /** An incoming webhook. Only a legacy one can be pointed at another `channel`. */
  slack: { webhookUrl: Secret; channel?: string };
  /** An Events API v2 integration. `url` is for the EU service region. */
  pagerduty: { routingKey: Secret; url?: string };
  /** The address of a Workflows webhook. */
  teams: { webhookUrl: Secret };
  /** `smarthost` is host:port. `requireTls` is true by default. */
  email: { to: string; from: string; smarthost: string; username?: string; password?: Secret; requireTls?: boolean };
  /** Gets Alertmanager's JSON. */
  webhook: { url: Secret; bearerToken?: Secret };
}

export type Kind = keyof Destinations;

/** One destination, of exactly one kind. */
export type Receiver = {
  name: string;
  /** @default ["critical"] for PagerDuty, and ["critical", "warning"] for the rest */
  severities?: Severity[];
} & { [K in Kind]: Pick<Destinations, K> & Partial<Record<Exclude<Kind, K>, undefined>> }[Kind];

/** Alerts that meet every condition given. */
export interface Route {
  /** For maintenance windows to refer to. */
  name?: string;
  /** The alert's `team` label. */
  team?: string;
  /** Any of these. `*` stands for any text. */
  namespaces?: string[];
  /** Other labels, by exact value. */
  labels?: Record<string, string>;
  /** By name. Where they hold no pager, or nothing else, for a severity, the default receivers fill in. */
  receivers?: string[];
}

export const WEEKDAYS = ["sunday", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday"] as const;

export interface MaintenanceWindow {
  name: string;
  /**
   * The routes that it mutes, by name.
   * @default every alert but the Watchdog
   */
  routes?: string[];
  /** "22:00" for a recurring window, or "2027-03-06 22:00" for a single one. */
  start: string;
  /** In the form of `start`. A recurring window that ends before it starts runs past midnight. */
  end: string;
  /**
   * The days on which a recurring window starts.
   * @default every day
   */
  weekdays?: (typeof WEEKDAYS)[number][];
  /** @default "UTC" */
  timeZone?: string;
}

export interface NotificationOptions {
  /** @example [{ name: "on-call", pagerduty: { routingKey: config.requireSecret("key") } }] */
  receivers?: Receiver[];
  /**
   * Who gets the alerts that no route takes.
   * @default the receivers that no route names
   */
  defaultReceivers?: string[];
  /**
   * The first that matches takes the alert.
   * @example [{ team: "payments", receivers: ["payments-chat"] }]
   */
  routes?: Route[];
  /** @default { by: ["alertname", "namespace", "slo"], wait: "30s", interval: "5m", repeat: "4h" } */
  grouping?: { by?: string[]; wait?: Duration; interval?: Duration; repeat?: Duration };
  /** @example [{ name: "patching", weekdays: ["saturday"], start: "22:00", end: "02:00", timeZone: "Europe/Berlin" }] */
  maintenance?: MaintenanceWindow[];
  /** Called every `interval` (1m by default) for as long as alerting works. */
  deadMansSwitch?: { url: Secret; bearerToken?: Secret; interval?: Duration };
}
