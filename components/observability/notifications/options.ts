import { z } from "zod";
import { DAY, type Duration, toSeconds } from "../../../lib/duration";
import { suggest } from "../../../lib/nearest";
import { duration, notZero, wait } from "../../../lib/options/fields";
import { anyLabel, namespacePattern } from "../../../lib/options/names";
import type { Problem } from "../../../lib/options/problems";
import { distinct, guardRail, rule, rules } from "../../../lib/options/rules";
import type { Path } from "../../../lib/values";
import type { ServiceAccountRoleArgs } from "../../aws/service-account-role";
import type { WithAwsMetrics } from "../../contracts/aws-metrics";
import type { WithGrafanaAddress } from "../../contracts/grafana-address";
import type { Site } from "../../contracts/site";
import { input } from "../../support/args";
import { ifResolved, isPending, type MaybeOutput, type Resolved } from "../../support/outputs";
import { plain, plainName, receiver, someOf, webhook } from "./receiver-options";
import { maintenanceWindow } from "./window-options";

const route = z
  .strictObject({
    /** A name by which a maintenance window can mute this route. Default: none. */
    name: plainName.optional(),
    /** Matches alerts whose team label has this value. Default: any team. */
    team: plain.optional(),
    /** Matches alerts from any of these namespaces, in which * and ? are wildcards. Default: any namespace. */
    namespaces: someOf(namespacePattern).optional(),
    /** Matches alerts that have all of these labels with exactly these values. Default: any labels. */
    labels: z.record(anyLabel, plain).optional(),
    /**
     * The names of the receivers that get this route's alerts. If none of them is a PagerDuty receiver for an alert's
     * severity, the default PagerDuty receivers get the alert too. If none is a receiver of another kind for
     * that severity, the default receivers of the other kinds get it too. Default: the default receivers.
     */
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
  /** Alerts that agree on these labels, and on env, are sent in one message. Default: alertname, namespace and slo. */
  by: z.array(anyLabel).default(["alertname", "namespace", "slo"]),
  /** How long to wait for more alerts before sending a group's first message. Default: 30s. */
  wait: wait.check(guardRail(notZero())).default("30s"),
  /** How long to wait before reporting that alerts have joined or left a group. Default: 5m. */
  interval: duration.default("5m"),
  /** How long to wait before repeating a message about alerts that still fire, at most 5d. Default: 4h. */
  repeat: duration.check(guardRail(rule(repeatProblem))).default("4h"),
});

/** Only a route may have no name. */
const named = <T extends z.ZodType<MaybeOutput<{ name?: string }>>>(item: T): z.ZodDefault<z.ZodArray<T>> =>
  z
    .array(item)
    .superRefine(distinct((one) => (isPending(one) ? one : (one.name ?? one)), "name"))
    .default([]);

const fields = z.strictObject({
  /**
   * The destinations of alerts. Each has exactly one of slack, pagerduty, teams, email, webhook and sns. Default: none.
   * @example [{ name: "on-call", pagerduty: { routingKey: config.requireSecret("key") } }]
   */
  receivers: named(receiver),
  /**
   * The names of the receivers that get every alert which matches no route. They also stand in where a route lacks a
   * kind of receiver, as routes[].receivers describes. Default: every receiver that no route names.
   */
  defaultReceivers: input(someOf(plain)).optional(),
  /**
   * Rules that send some alerts to particular receivers. An alert follows the first route whose conditions it all
   * meets. Default: none.
   * @example [{ team: "payments", receivers: ["payments-chat"] }]
   */
  routes: named(input(route)),
  /** How alerts are gathered into messages, and how often those are sent. */
  grouping: input(grouping).prefault({}),
  /**
   * Maintenance windows, during which notifications are muted. Default: none.
   * @example [{ name: "patching", weekdays: ["saturday"], start: "22:00", end: "02:00", timeZone: "Europe/Berlin" }]
   */
  maintenance: named(input(maintenanceWindow)),
  /** An outside service that Alertmanager calls regularly, and that warns you when the calls stop. Default: none. */
  deadMansSwitch: webhook
    .extend({
      /** The time between calls. Default: 1m. */
      interval: input(duration).default("1m"),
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
function* referenceProblems(options: NotificationOptions): Generator<Problem> {
  const { receivers } = options;
  const routes = ifResolved(options.routes);
  yield* undefinedNames(ifResolved(options.defaultReceivers), receivers, "receiver", ["defaultReceivers"]);
  if (!routes) return;
  for (const [index, one] of routes.entries())
    yield* undefinedNames(one.receivers, receivers, "receiver", ["routes", index, "receivers"]);
  for (const [index, window] of options.maintenance.entries())
    yield* undefinedNames(ifResolved(window)?.routes, routes, "route", ["maintenance", index, "routes"]);
}

/** The options that decide who is told of an alert, and when. */
export const ROUTING_OPTIONS = ["defaultReceivers", "routes", "grouping", "maintenance", "deadMansSwitch.interval"];
export type Routing = Resolved<NotificationOptions>;

export const notificationOptions = fields.superRefine(rules(referenceProblems));

export interface NotificationsSite extends Site, WithGrafanaAddress, WithAwsMetrics {
  spoke?: Site["spoke"];
  notifications: NotificationOptions;
  probes: unknown[];
  cluster?: ServiceAccountRoleArgs["cluster"];
  permissionsBoundary?: MaybeOutput<string>;
}
