import { isDeepStrictEqual } from "node:util";
import { leaves, valueAt } from "../../components/support/values";
import type { PlannedResource } from "../plan/types";
import type { Baseline } from "./saved-plan";
import type { Hazard } from "./types";

export const CLUSTER = "eks:index:Cluster";
const SUBNET = "aws:ec2/subnet:Subnet";
const ZONE_KEYS = ["topology.kubernetes.io/zone", "topology.ebs.csi.aws.com/zone"];

const NEW_STACK =
  "Restore the old value. To move, bring up a second stack, copy the buckets with `aws s3 sync`, send telemetry there, and then destroy this one.";

interface Durable extends Pick<Hazard, "kind" | "fix"> {
  label: string;
  /** The inputs that cannot change in place. */
  fixed: string[];
  loss: string;
}

const DURABLE = new Map<string, Durable>([
  [
    CLUSTER,
    {
      kind: "cluster",
      label: "Cluster",
      fixed: ["name", "vpcId", "ipFamily", "kubernetesServiceIpAddressRange"],
      loss: "Every workload goes with it, and no new cluster attaches its volumes.",
      fix: NEW_STACK,
    },
  ],
  [
    "aws:s3/bucket:Bucket",
    {
      kind: "bucket",
      label: "Bucket",
      fixed: ["bucket", "bucketPrefix", "region"],
      loss: "What it holds is deleted or left behind.",
      fix: "Keep its name, and give a resource that moved in the code an alias. To change buckets, add the new one, copy with `aws s3 sync`, and remove the old one in a later change.",
    },
  ],
  [
    "aws:ec2/vpc:Vpc",
    {
      kind: "network",
      label: "VPC",
      fixed: ["cidrBlock", "region"],
      loss: "A cluster cannot move to another VPC, so it is replaced too.",
      fix: NEW_STACK,
    },
  ],
  [
    "kubernetes:core/v1:Namespace",
    {
      kind: "store",
      label: "Namespace",
      fixed: ["metadata.name"],
      loss: "Every volume claim in it is deleted.",
      fix: "Keep the namespace, or snapshot its volumes and restore them in the new one.",
    },
  ],
]);

const SUBNET_IN_USE: Durable = {
  kind: "network",
  label: "Subnet",
  fixed: ["cidrBlock", "availabilityZone"],
  loss: "AWS does not delete a subnet that the cluster still uses.",
  fix: `Keep network.cidr, and network.zones in its order. ${NEW_STACK}`,
};

export const ofType = ({ resources }: Baseline, type: string): PlannedResource[] =>
  resources.filter((resource) => resource.type === type);

export const successor = ({ resources }: Baseline, { urn }: PlannedResource): PlannedResource | undefined =>
  resources.find((resource) => resource.urn === urn);

export const shown = (value: unknown): string =>
  value === undefined ? "unset" : typeof value === "string" && value !== "" ? value : JSON.stringify(value);

function* replaced(old: PlannedResource, after: Baseline, durable: Durable): Generator<Hazard> {
  const { kind, label, fixed, loss, fix } = durable;
  const now = successor(after, old);
  const reasons = fixed.flatMap((key) => {
    const [was, is] = [old, now].map((resource) => valueAt(resource?.inputs, key.split(".")));
    return isDeepStrictEqual(was, is) ? [] : [`${key} changes from ${shown(was)} to ${shown(is)}`];
  });
  if (now && reasons.length === 0) return;
  const fate = now ? `is replaced: ${reasons.join(", and ")}` : "is removed";
  yield { kind, urn: old.urn, message: `${label} ${old.name} ${fate}. ${loss}`, fix };
}

/** The zones of the cluster's subnets. A subnet that the stack does not make stands for its own zone. */
function clusterZones(plan: Baseline, { inputs }: PlannedResource): string[] {
  const ids = [inputs.subnetIds, inputs.privateSubnetIds, inputs.publicSubnetIds].flatMap((list) => list ?? []);
  const zoneOf = (id: unknown): unknown =>
    ofType(plan, SUBNET).find(({ name }) => id === `${name}-subnet-id`)?.inputs.availabilityZone ?? id;
  return [...new Set(ids.map((id) => shown(zoneOf(id))))].sort();
}

function* versionStep(old: PlannedResource, now: PlannedResource): Generator<Hazard> {
  const [was = NaN, is = NaN] = [old, now].map(({ inputs }) => Number(shown(inputs.version).split(".")[1]));
  const step = `Cluster ${old.name} goes from Kubernetes 1.${was} to 1.${is}`;
  const hazard = (message: string, fix: string): Hazard => ({ kind: "cluster", urn: old.urn, message, fix });
  if (is < was) yield hazard(`${step}, a downgrade, which is not an ordinary update.`, NEW_STACK);
  if (is > was + 1)
    yield hazard(
      `${step}, and EKS upgrades one minor version at a time.`,
      `Set cluster.version to "1.${was + 1}", deploy, and repeat.`,
    );
}

function storageZones(plan: Baseline): string[] {
  return ofType(plan, "kubernetes:storage.k8s.io/v1:StorageClass").flatMap(({ inputs }) =>
    [...leaves(inputs.allowedTopologies)]
      .filter(([path]) => path.at(-2) === "values")
      .filter(([path]) => ZONE_KEYS.includes(shown(valueAt(inputs.allowedTopologies, [...path.slice(0, -2), "key"]))))
      .map(([, zone]) => shown(zone)),
  );
}

function* zoneHazards(before: Baseline, after: Baseline): Generator<Hazard> {
  for (const old of ofType(before, CLUSTER)) {
    const now = successor(after, old);
    const [was, is] = [clusterZones(before, old), now && clusterZones(after, now)];
    if (!is || isDeepStrictEqual(was, is)) continue;
    yield {
      kind: "cluster",
      urn: old.urn,
      message: `The subnets of cluster ${old.name} move from zones ${was.join(", ")} to ${is.join(", ")}. EKS keeps a cluster in the zones it was created in.`,
      fix: `Set network.zones as it was. ${NEW_STACK}`,
    };
  }
  const kept = storageZones(after);
  const lost = [...new Set(storageZones(before))].filter((zone) => !kept.includes(zone));
  if (lost.length === 0) return;
  yield {
    kind: "zone",
    urn: ofType(before, "kubernetes:storage.k8s.io/v1:StorageClass")[0]?.urn ?? "",
    message: `Storage leaves zone ${lost.join(", ")}. An EBS volume cannot leave its zone, so the pods with a volume there stay Pending.`,
    fix: "Keep storage.zones and the order of network.zones, or first snapshot each volume there and restore it in a zone that stays.",
  };
}

/** Where a stack runs, if that is a cluster which it did not make. */
function givenCluster(plan: Baseline): string | undefined {
  if (plan.outputs.context !== undefined) return `context ${shown(plan.outputs.context)}`;
  const given = ofType(plan, "eks-observability:aws:ExistingCluster").length > 0;
  return given ? `the existing cluster ${shown(plan.outputs.clusterName)}` : undefined;
}

/** What the change does to the region, the network, the cluster and the buckets. */
export function infrastructureHazards(before: Baseline, after: Baseline): Hazard[] {
  const [was, is] = [before.outputs.region, after.outputs.region];
  const [from, to] = [givenCluster(before), givenCluster(after)];
  if (from !== to && before.resources.length > 0) {
    const own = "a cluster of its own";
    const message = `The stack moves from ${from ?? own} to ${to ?? own}. Every release is installed anew, on empty volumes${from ? "" : ", and the cluster that the stack made is deleted"}.`;
    return [{ kind: "cluster", urn: ofType(before, "pulumi:pulumi:Stack")[0]?.urn ?? "", message, fix: NEW_STACK }];
  }
  if (was !== undefined && was !== is) {
    // Everything else here would follow from this one cause.
    const message = `The region moves from ${shown(was)} to ${shown(is)}. The cluster, its volumes and the buckets are replaced by empty ones.`;
    return [{ kind: "region", urn: ofType(before, "pulumi:pulumi:Stack")[0]?.urn ?? "", message, fix: NEW_STACK }];
  }
  const hazards = before.resources.flatMap((old): Hazard[] => {
    const durable = DURABLE.get(old.type);
    if (durable) return [...replaced(old, after, durable)];
    if (!old.protect || successor(after, old)) return [];
    const message = `${old.type} ${old.name} is removed, and Pulumi refuses to delete it while it is protected.`;
    return [{ kind: "protected", urn: old.urn, message, fix: "Deploy with protect: false first, then remove it." }];
  });
  for (const old of ofType(before, CLUSTER)) hazards.push(...versionStep(old, successor(after, old) ?? old));
  hazards.push(...zoneHazards(before, after));
  if (!hazards.some(({ kind }) => kind === "network"))
    for (const old of ofType(before, SUBNET))
      if (successor(after, old)) hazards.push(...replaced(old, after, SUBNET_IN_USE));
  return hazards;
}
