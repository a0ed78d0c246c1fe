import { suggest } from "../../lib/nearest";
import type { Problem } from "../../lib/options/problems";
import { collects, SIGNALS, stores } from "../contracts/signals";
import { storedElsewhere } from "./added-parts";
import { exportSourceIds, readBack } from "./collectors/export/grafana";
import { exportsOf } from "./collectors/export/options";
import { fleetConflicts } from "./fleet/conflicts";
import { grafanaConflicts } from "./grafana/conflicts";
import { IS_TAKEN, uidOf } from "./grafana/own-sources";
import { tenantSources } from "./logs/data-sources";
import { logsMode } from "./logs/options";
import { LOKI_SIZES } from "./logs/sizes";
import { PROMETHEUS_SIZES } from "./metrics/sizes";
import { NOTIFICATIONS } from "./notifications/part";
import type { StackOptions } from "./options";
import { PARTS, releasesOfParts } from "./parts";
import { BUILT_IN_PARTS, type Choices, optInPartsOn, type StackSite } from "./site";

/** Data sources that would share a name or a uid in Grafana. */
function* sourceClashes(choices: Choices): Generator<Problem> {
  const taken: { name: string; uid: string }[] = collects(choices, "logs") ? tenantSources(choices) : [];
  const holder = (uid: string): string | undefined => taken.find((one) => one.uid === uid)?.name;
  for (const [target, index] of readBack(choices)) {
    const source = exportSourceIds(target);
    if (holder(source.uid))
      yield [
        ["logs", "export", index, "name"],
        `gives its data source the uid ${source.uid}, which "${holder(source.uid)}" has. Shorten the name.`,
      ];
    taken.push(source);
  }
  for (const [index, source] of choices.grafana.dataSources.entries()) {
    const path = ["grafana", "dataSources", index];
    const uid = uidOf(source);
    if (taken.some(({ name }) => name === source.name)) yield [[...path, "name"], IS_TAKEN];
    else if (holder(uid))
      yield [[...path, source.uid ? "uid" : "name"], `takes the uid of the stack's "${holder(uid)}". Set another uid.`];
  }
}

/** Mistakes between options that are each valid alone. */
export function* partConflicts(choices: Choices): Generator<Problem> {
  if (!SIGNALS.some((signal) => collects(choices, signal)))
    yield [
      ["metrics", "enabled"],
      "leaves no signal, since logs.enabled and traces.enabled are false too. Turn one on.",
    ];
  for (const part of BUILT_IN_PARTS) yield* part.conflicts?.(choices as StackSite) ?? [];
  yield* sourceClashes(choices);
}

/** Options that need a bucket or EKS, in a stack that has none. */
export function* placementConflicts(choices: Choices & { eks: boolean }): Generator<Problem> {
  const { size, metrics, logs, traces } = choices;
  const shared = "needs a bucket that its pods share, and this stack has none.";
  if (metrics.longTerm && !metrics.store) {
    if (choices.eks) yield [["metrics", "longTerm"], `${shared} Pass a MetricsBucket as metrics.store.`];
    else if (PROMETHEUS_SIZES[size].replicas > 1)
      yield [["metrics", "longTerm"], `with two Prometheus replicas ${shared} Use a smaller size.`, ["size"]];
  }
  if (choices.hub && metrics.longTerm && !metrics.store?.receiverRoleArn)
    yield [
      ["hub"],
      choices.eks
        ? "needs a role with which to upload the spokes' metrics. Give the MetricsBucket the argument receiver: true."
        : "needs a load balancer and a bucket, which only a stack on EKS has. A local stack can be a spoke.",
    ];
  if (stores(choices, "logs") && !logs.store) {
    if (logsMode(choices) !== "monolithic") yield [["logs", "mode"], `${shared} Use monolithic.`];
    else if (LOKI_SIZES[size].replicationFactor > 1)
      yield [["size"], `runs several Lokis, so it ${shared} Use a smaller size.`, ["logs"]];
  }
  if (stores(choices, "traces") && !traces.store && traces.mode === "distributed")
    yield [["traces", "mode"], `${shared} Use monolithic.`];
  for (const [index, { sigv4 }] of exportsOf(choices).entries())
    if (sigv4 && !choices.gateway.roleArn)
      yield [
        ["logs", "export", index, "sigv4"],
        choices.eks
          ? "needs a role. Create a LogExportAccess, and pass its roleArn as gateway.roleArn."
          : "needs EKS. Use basicAuth.",
      ];
  yield* grafanaConflicts(choices);
  for (const [index, { sns }] of choices.notifications.receivers.entries())
    if (sns && !choices.eks)
      yield [
        ["notifications", "receivers", index, "sns"],
        "needs EKS, where Alertmanager can have a role, and this stack is on another cluster. Use another kind of receiver.",
      ];
  for (const { needsEks } of choices.eks ? [] : optInPartsOn(choices))
    if (needsEks) yield [[...needsEks], "needs EKS, and this stack is on another cluster. Remove it."];
}

/** Mistakes between the arguments of `ObservabilityStack`. */
export function* stackConflicts(options: StackOptions): Generator<Problem> {
  const { parts, eks, cluster, transform } = options;
  const choices = { ...options, storedElsewhere: storedElsewhere(parts, options.spoke) };
  yield* partConflicts(choices);
  yield* placementConflicts(choices);
  yield* fleetConflicts(options, parts);
  if (options.spoke && !options.spoke.host && !options.spoke.hub.host)
    yield [["spoke", "host"], "is missing, and the hub admits only PrivateLink. Pass the host of a HubEndpoint."];
  const publishes = options.notifications.receivers.some(({ sns }) => sns);
  const withRole = publishes ? NOTIFICATIONS : [...optInPartsOn(choices), ...parts].find(({ role }) => role);
  if (withRole && eks && !cluster)
    yield [
      ["cluster"],
      `is missing, and the role of the part ${withRole.id} needs it. Pass the Cluster or ExistingCluster.`,
    ];
  else if (options.ingress && cluster && !(cluster.name && cluster.vpcId))
    yield [["cluster"], "lacks its name or its vpcId, which ingress needs. Pass the Cluster or ExistingCluster."];
  const releases = [...new Set(releasesOfParts([...PARTS, ...parts]).map(({ name }) => name))];
  for (const name of Object.keys(transform.releases ?? {}))
    if (!releases.includes(name))
      yield [["transform", "releases", name], `is not a release of the stack. ${suggest(name, releases)}`];
}
