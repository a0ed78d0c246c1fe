import { absentPartProblems, placementProblems } from "../../components/observability/part-problems";
import { type Path, valueAt } from "../../components/support/values";
import { DEFAULT_EXISTING_CLASS } from "./adoption";
import type { Problem } from "./problems";
import type { Settings } from "./resolve";
import type { StatedSettings } from "./schema";

type Conflict = Problem & { needs: string[] };

/** Whether a value asks for anything: `false`, `[]` and `{}` do not. */
function asks(value: unknown): boolean {
  if (Array.isArray(value)) return value.length > 0;
  return typeof value === "object" && value !== null ? Object.values(value).some(asks) : Boolean(value);
}

function* refuse(stated: StatedSettings, keys: string[], message: string): Generator<Conflict> {
  for (const key of keys) {
    const path: Path = key.split(".");
    const value = valueAt(stated, path);
    // `publicAccess: false` and the like ask for something too.
    if (asks(value) || (key === "cluster" && Object.keys(value ?? {}).length > 0))
      yield { needs: ["existing", "local"], path, message };
  }
}

const AWS_ONLY = [
  ...["existing", "network", "cluster", "nodes", "storage", "fargate", "tags", "cost", "protect"],
  ...["install.ebsDriver", "metrics.remoteWrite.workspace"],
];

function* existingConflicts(stated: StatedSettings, { region, makesNodes, install }: Settings): Generator<Conflict> {
  const { network, cluster } = stated.existing ?? {};
  if (network || cluster) {
    const given = network ? "existing.network" : "existing.cluster";
    yield* refuse(stated, ["network"], `describes a VPC to make, and none is made with ${given}. Remove one of them.`);
  }
  for (const [index, { zone }] of (network?.privateSubnets ?? []).entries()) {
    if (zone.slice(0, -1) === region) continue;
    const message = `is not a zone of ${region}. Write one such as ${region}a.`;
    yield { needs: ["aws:region"], path: ["existing", "network", "privateSubnets", index, "zone"], message };
  }
  if (!cluster) {
    if (network?.privateSubnets.length !== 1) return;
    const message = "has one subnet, and EKS needs two zones. Add a subnet in another zone.";
    yield { needs: [], path: ["existing", "network", "privateSubnets"], message };
    return;
  }

  const { addonVersions, ...rest } = stated.cluster ?? {};
  const unused = Object.keys(addonVersions ?? {}).filter((name) => name !== "aws-ebs-csi-driver" || !install.ebsDriver);
  for (const path of [...Object.keys(rest).map((key) => [key]), ...unused.map((name) => ["addonVersions", name])]) {
    const message = "would change existing.cluster, which this stack does not manage. Remove it.";
    yield { needs: ["install"], path: ["cluster", ...path], message };
  }
  if (!network) {
    const message = "needs subnets in the VPC of existing.cluster. List them in existing.network, or remove it.";
    yield* refuse(stated, ["nodes", "fargate.profiles"], message);
  }
  if (!makesNodes)
    yield* refuse(stated, ["storage"], "places nodes, and none is made in existing.cluster. Set nodes, or remove it.");
}

/** What each signal's absence would leave silently undone. Settings that only tune a signal may stay. */
const NEEDED_BY = {
  metrics: ["metrics.remoteWrite", "alerts.rules"],
  logs: ["existing.buckets.loki", "logs.alerts", "logs.recordingRules"],
  traces: ["existing.buckets.tempo", "traces.export"],
};

/** What `ObservabilityStack` would refuse, found here so that it is reported with the stack file's other mistakes. */
function* partConflicts(settings: Settings): Generator<Conflict> {
  const problems = [...absentPartProblems(settings)];
  if (settings.local) problems.push(...placementProblems({ ...settings, eks: false }));
  for (const [path, message] of problems) {
    // The report quotes the value itself.
    yield { needs: [], path, message: message.replace(/^"[^"]*" /, "") };
  }
}

/** Stated settings that contradict where the stack runs, or need something that is left out. */
export function* inapplicable(stated: StatedSettings, settings: Settings): Generator<Conflict> {
  if (stated.local)
    yield* refuse(stated, AWS_ONLY, "applies to AWS, and this stack is local. Remove it, or remove local.");
  else yield* existingConflicts(stated, settings);
  yield* partConflicts(settings);
  for (const signal of ["metrics", "logs", "traces"] as const) {
    if (stated[signal]?.enabled !== false) continue;
    yield* refuse(
      stated,
      NEEDED_BY[signal],
      `needs ${signal}, which are off. Remove it, or set ${signal}.enabled to true.`,
    );
  }
  if (stated.install?.ebsDriver === false && !stated.existing?.cluster && !stated.local) {
    const message = "is the version of an add-on that install.ebsDriver leaves out. Remove one of them.";
    yield* refuse(stated, ["cluster.addonVersions.aws-ebs-csi-driver"], message);
  }
}

/** What the stack counts on, and cannot see before it is deployed. */
export function* assumptions({ existing, local, install }: Settings): Generator<string> {
  if (local || install.ebsDriver) return;
  if (!existing?.cluster)
    yield "install.ebsDriver is false on a cluster that this stack makes. Volumes stay Pending until you install the driver.";
  else if (!existing.cluster.storageClass)
    yield `existing.cluster.storageClass is not set, so the cluster must have a class named ${DEFAULT_EXISTING_CLASS}.`;
}
