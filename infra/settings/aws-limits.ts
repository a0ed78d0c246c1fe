// What AWS refuses or limits in a whole stack. Each component holds its own arguments to the same rules.
import { kubeProxySkew } from "../../components/aws/addon";
import { DEFAULT_KUBERNETES_VERSION } from "../../components/aws/cluster";
import { excess, type LimitName } from "../../components/aws/limits";
import { labelsThatStopKubelet, STOPS_KUBELET } from "../../components/aws/node-labels";
import { foreignArns } from "../../components/aws/partitions";
import {
  ADDED_TAGS,
  caseProblems,
  countProblems,
  CLUSTER_TAG,
  DRIVER_TAGS,
  nodeGroupTags,
} from "../../components/aws/tags";
import { SERVERLESS_DROPS_LOGS, signingScope } from "../../components/contracts/search";
import { exportsOf } from "../../components/observability/collectors/export/options";
import { allowedRanges, RULES_PER_SOURCE_RANGE } from "../../components/observability/grafana/load-balancer";
import { needsRole } from "../../components/observability/grafana/own-sources";
import { ifResolved } from "../../components/support/outputs";
import type { Problem } from "../../lib/options/problems";
import { formatPath, type Path, valueAt } from "../../lib/values";
import { givenStorageClass, networkZones, type Settings } from "./resolve";
import type { StatedSettings } from "./schema";

/** The settings whose ARNs AWS looks up as it deploys. */
const LOOKED_UP_ARNS = [
  ["permissionsBoundary"],
  ["kmsKeyArn"],
  ["cluster", "access"],
  ["existing", "cluster", "oidcProviderArn"],
  ["grafana", "loadBalancer", "certificateArn"],
];

function* tagConflicts(stated: Record<string, unknown>, settings: Settings): Generator<Problem> {
  const { existing, makesNodes, nodes, logs, traces, tags, defaultTags } = settings;
  // A smaller stack may make nothing that has tags. If it does, that component refuses them.
  if (!makesNodes && !logs.enabled && !traces.enabled) return;
  const added: string[][] = [[]];
  if (!existing?.cluster) added.push(ADDED_TAGS.cluster);
  if (!existing?.cluster && !existing?.network) added.push(ADDED_TAGS.network);
  if (makesNodes) added.push(nodeGroupTags(nodes));
  const withDefaults = added.map((keys) => [...keys, ...Object.keys(defaultTags)]);
  // The provider's tags do not reach the nodes.
  if (makesNodes) withDefaults.push(ADDED_TAGS.nodes);
  const ours = Object.keys(tags).filter((key) => !Object.hasOwn(stated, key));
  const beside = withDefaults.map((keys) => [...ours, ...keys]);
  const problems = [...countProblems(stated, beside), ...caseProblems(stated, [...ours, ...Object.keys(defaultTags)])];
  for (const [path, message] of problems) yield [path, message, ["existing", "nodes"]];
}

/** What could not be deployed. */
export function* awsRefusals(stated: StatedSettings, settings: Settings): Generator<Problem> {
  const { region, credentials } = settings;
  yield* tagConflicts(stated.tags ?? {}, settings);
  for (const path of LOOKED_UP_ARNS) yield* foreignArns(valueAt(settings, path), region, path);
  yield* foreignArns(credentials.roleArn, region, ["aws:assumeRoles", 0, "roleArn"]);
}

/** A warning. `plan` also judges the planned resources, and says nothing more on the same topic. */
export interface Doubt {
  topic?: LimitName | "kubeProxy" | "nodeLabels";
  text: string;
}

function* quota(topic: LimitName, amount: number, cause: string, fix: string): Generator<Doubt> {
  const tooMany = excess(topic, amount);
  if (tooMany) yield { topic, text: `${cause} ${tooMany} ${fix}, or have the quota raised before you deploy.` };
}

/** The private endpoint and Grafana's load balancer both add rules to the one group that EKS makes. */
function* securityGroupDoubts(settings: Settings): Generator<Doubt> {
  const { existing, cluster, grafana } = settings;
  const ranges = ifResolved(cluster.privateAccess);
  const causes: string[] = [];
  // The group admits its own members.
  let rules = 1;
  if (!existing?.cluster) rules += ranges?.length ?? 1;
  if (ranges?.length) causes.push("cluster.privateAccess");
  if (grafana.loadBalancer) {
    // The health checks come from a subnet in each zone.
    rules +=
      RULES_PER_SOURCE_RANGE * allowedRanges(ifResolved(grafana.loadBalancer.sourceRanges)).length +
      networkZones(settings);
    causes.push(`grafana.loadBalancer.sourceRanges, at ${RULES_PER_SOURCE_RANGE} rules a range,`);
  }
  yield* quota("securityGroupRules", rules, `With ${causes.join(" and ")} the stack needs`, "Merge some ranges");
}

function* quotaDoubts(settings: Settings): Generator<Doubt> {
  const { makesNodes, storage, nodes, fargate, demo } = settings;
  const groups = makesNodes ? storage.zones + Object.keys(nodes.groups).length : 0;
  yield* quota("nodeGroups", groups, "nodes.groups and the storage groups make", "Merge some groups");
  const profiles = fargate.profiles.length + (demo.enabled ? 1 : 0);
  const cause = demo.enabled ? "fargate.profiles and the demo's profile make" : "fargate.profiles makes";
  yield* quota("fargateProfiles", profiles, cause, "Put several selectors in one profile");
  yield* securityGroupDoubts(settings);
}

/** Not an error: tags that are added later reach no volume until another is made. */
function* volumeTagDoubts(settings: Settings): Generator<Doubt> {
  const tooMany = excess("tags", new Set([...Object.keys(settings.tags), CLUSTER_TAG]).size + DRIVER_TAGS);
  if (tooMany && !givenStorageClass(settings))
    yield {
      topic: "tags",
      text: `tags, with those that the stack and the EBS driver add to a volume, can make ${tooMany} No new volume could then be made. Remove some.`,
    };
}

function* versionDoubts({ existing, cluster }: Settings): Generator<Doubt> {
  if (existing?.cluster) return;
  const version = ifResolved(cluster.version);
  if (!version) return;
  // Both have the form 1.NN, so they compare as text.
  if (version > DEFAULT_KUBERNETES_VERSION)
    yield {
      text: `cluster.version ${version} is newer than ${DEFAULT_KUBERNETES_VERSION}, the newest that this release knows. Make sure that EKS offers it, with: aws eks describe-cluster-versions`,
    };
  const skew = kubeProxySkew(ifResolved(cluster.addonVersions["kube-proxy"]), version);
  if (skew) yield { topic: "kubeProxy", text: `cluster.addonVersions.kube-proxy ${skew}` };
}

/** These deploy, and fail only when they are first used. */
function* laterFailures(settings: Settings): Generator<Doubt> {
  const { region, nodes, metrics, grafana } = settings;
  for (const [name, { labels }] of Object.entries(nodes.groups))
    for (const key of labelsThatStopKubelet(ifResolved(labels)))
      yield { topic: "nodeLabels", text: `${formatPath(["nodes", "groups", name, "labels", key])} ${STOPS_KUBELET}` };

  const named: Path[] = metrics.remoteWrite ? [["metrics", "remoteWrite", "workspace"]] : [];
  for (const [index, source] of grafana.dataSources.entries())
    if (needsRole(source)) named.push(["grafana", "dataSources", index, "jsonData", "assumeRoleArn"]);
  for (const [index, { sigv4 }] of exportsOf(settings).entries()) {
    const path = ["logs", "export", index, "sigv4", "arn"];
    named.push(path);
    if (signingScope(ifResolved(sigv4?.arn) ?? "").service === "aoss")
      yield { text: `${formatPath(path)} ${SERVERLESS_DROPS_LOGS}` };
  }
  for (const index of settings.notifications.receivers.keys()) named.push(["notifications", "receivers", index, "sns"]);
  for (const path of named)
    for (const [at, message] of foreignArns(valueAt(settings, path), region, path))
      yield { text: `${formatPath(at)} ${message}` };
}

/** What AWS may refuse, or will take and then not honour. */
export function* awsDoubts(settings: Settings): Generator<Doubt> {
  if (settings.local) return;
  yield* quotaDoubts(settings);
  yield* volumeTagDoubts(settings);
  yield* versionDoubts(settings);
  yield* laterFailures(settings);
}
