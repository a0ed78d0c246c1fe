import { z } from "zod";
import { DAY, type Duration, toSeconds } from "../../../lib/duration";
import { suggest } from "../../../lib/nearest";
import { duration, notZero, wait } from "../../../lib/options/fields";
import { anyLabel, namespacePattern } from "../../../lib/options/names";
import type { Problem } from "../../../lib/options/problems";
import { distinct, guardRail, rule, rules } from "../../../lib/options/rules";
import type { Path } from "../../../lib/values";
import type { Site } from "../../contracts/site";
import { plain, plainName, receiver, someOf, webhook } from "./receiver-options";
import { maintenanceWindow } from "./window-options";

const route = z
  .strictObject({
    /** For maintenance windows to refer to. Default: none. */
    name: plainName.optional(),
    /** The alert's team label. Default: any. */
    team: plain.optional(),
    /** The alert's namespace; * and ? are wildcards. Default: any. */
    namespaces: someOf(namespacePattern).optional(),
    /** Other labels, by exact value. Default: any. */
    labels: z.record(anyLabel, plain).optional(),
    /** By name. The default receivers fill in for a missing pager or chat. */
    receivers: someOf(plain).optional(),
  })
  .refine(
    ({ team, namespaces = [], labels = {} }) =>
      team !== undefined || namespaces.length + Object.keys(labels).length > 0,
    "would take every alert. Give it team, namespaces or labels.",
  );
/** Alerts that meet every condition given. */
export type Route = z.output<typeof route>;

const repeatProblem = (period: Duration): string | undefined =>
  toSeconds(period) > 5 * DAY ? "is longer than Alertmanager remembers. Write 5d or less." : undefined;

const grouping = z.strictObject({
  /** The labels that the alerts of one message share. Default: alertname, namespace and slo. */
  by: z.array(anyLabel).default(["alertname", "namespace", "slo"]),
  /** Before a group's first message. Default: 30s. */
  wait: wait.check(guardRail(notZero())).default("30s"),
  /** Before a message about a change. Default: 5m. */
  interval: duration.default("5m"),
  /** Before a reminder. Default: 4h. */
  repeat: duration.check(guardRail(rule(repeatProblem))).default("4h"),
});

/** Only a route may have no name. */
const named = <T extends z.ZodType<{ name?: string }>>(item: T): z.ZodDefault<z.ZodArray<T>> =>
  z
    .array(item)
    .superRefine(distinct((one) => one.name ?? one, "name"))
    .default([]);

const fields = z.strictObject({
  /**
   * Each has one of slack, pagerduty, teams, email and webhook. Default: none.
   * @example [{ name: "on-call", pagerduty: { routingKey: config.requireSecret("key") } }]
   */
  receivers: named(receiver),
  /** Who gets the alerts that no route takes. Default: the receivers that no route names. */
  defaultReceivers: someOf(plain).optional(),
  /**
   * The first that matches takes the alert. Default: none.
   * @example [{ team: "payments", receivers: ["payments-chat"] }]
   */
  routes: named(route),
  /** How alerts are gathered into messages. Default: each key's own. */
  grouping: grouping.prefault({}),
  /**
   * Times at which nobody is told. Default: none.
   * @example [{ name: "patching", weekdays: ["saturday"], start: "22:00", end: "02:00", timeZone: "Europe/Berlin" }]
   */
  maintenance: named(maintenanceWindow),
  /** Called for as long as alerting works. Default: none. */
  deadMansSwitch: webhook
    .extend({
      /** How often. Default: 1m. */
      interval: duration.default("1m"),
    })
    .optional(),
});
export type NotificationOptions = z.output<typeof fields>;

function* undefinedNames(
  used: string[] = [],
  defined: { name?: string }[],
  what: string,
  path: Path,
): Generator<Problem> {
  const known = defined.flatMap(({ name }) => name ?? []);
  const advice = (name: string): string => (known.length > 0 ? suggest(name, known) : "Define it first.");
  for (const [index, name] of used.entries())
    if (!known.includes(name)) yield [[...path, index], `is not the name of a ${what}. ${advice(name)}`];
}

/** The operator would refuse these long after `up` had succeeded. */
function* referenceProblems({
  receivers,
  defaultReceivers,
  routes,
  maintenance,
}: NotificationOptions): Generator<Problem> {
  yield* undefinedNames(defaultReceivers, receivers, "receiver", ["defaultReceivers"]);
  for (const [index, one] of routes.entries())
    yield* undefinedNames(one.receivers, receivers, "receiver", ["routes", index, "receivers"]);
  for (const [index, window] of maintenance.entries())
    yield* undefinedNames(window.routes, routes, "route", ["maintenance", index, "routes"]);
}

export const notificationOptions = fields.superRefine(rules(referenceProblems));

export type NotificationsSite = Site & { notifications: NotificationOptions };
