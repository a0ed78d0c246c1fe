import { allocatable, type Capacity, instanceShape } from "../../../../components/aws/instance-types";
import { ZONE_LABEL } from "../../../../components/support/kubernetes";
import type { Values } from "../../../../components/support/values";
import { itemsAt, listOf, read, textAt } from "../../../../policy/data";
import type { Plan, PlannedResource } from "../../../plan/types";
import { containersOf, numberOr } from "../../model/pods";
import { expressionMatches, type Labels, labelsAt } from "../../model/selectors";
import type { RenderedStack } from "../../model/stack";

export const HOSTNAME = "kubernetes.io/hostname";
export const COMPUTE_TYPE = "eks.amazonaws.com/compute-type";
const ZONE_LABELS = [ZONE_LABEL, "failure-domain.beta.kubernetes.io/zone", "topology.ebs.csi.aws.com/zone"];
const ZONE_ID = "topology.k8s.aws/zone-id";
const EFFECTS: Labels = { NO_SCHEDULE: "NoSchedule", NO_EXECUTE: "NoExecute" };

/** What a pod's selectors and tolerations are held against. */
export interface NodeTraits {
  labels: Labels;
  /** Labels whose value AWS chooses, each with how that value starts. */
  generated: Labels;
  /** Only those that keep pods off. */
  taints: { key: string; value: string; effect: string }[];
}

export interface NodeGroup extends NodeTraits {
  name: string;
  instanceType: string;
  zone: string;
  /** Undefined for an instance type that is not known. */
  capacity?: Capacity;
  min: number;
  /** Equal to `min` without an autoscaler. */
  max: number;
}

export const platformLabels = (arch: string): Labels => ({
  ...{ "kubernetes.io/os": "linux", "beta.kubernetes.io/os": "linux" },
  ...{ "kubernetes.io/arch": arch, "beta.kubernetes.io/arch": arch },
});

export const hasAutoscaler = ({ pods }: RenderedStack): boolean =>
  pods.some(
    (set) => set.replicas > 0 && containersOf(set).some(({ image }) => /cluster-autoscaler(:|@|$)/.test(String(image))),
  );

function zoneOf({ dependencies }: PlannedResource, plan: Plan): string | undefined {
  const subnets = plan.resources.filter(({ type, urn }) => type.endsWith(":Subnet") && dependencies.includes(urn));
  return subnets.length === 1 ? textAt(subnets[0]?.inputs, ["availabilityZone"]) : undefined;
}

function nodeGroup(resource: PlannedResource, plan: Plan, autoscaler: boolean): NodeGroup {
  const { name, inputs } = resource;
  const instanceType = String(listOf(inputs.instanceTypes)[0] ?? "t3.medium");
  const shape = instanceShape(instanceType);
  const knownZone = zoneOf(resource, plan);
  const zone = knownZone ?? `the zone of ${name}`;
  const regions = ["topology.kubernetes.io/region", "failure-domain.beta.kubernetes.io/region"];
  const each = (keys: string[], value: string): Labels => Object.fromEntries(keys.map((key) => [key, value]));
  const min = numberOr(read(inputs, ["scalingConfig", "minSize"]), 1);
  const generated = {
    ...{ [HOSTNAME]: "ip-", "eks.amazonaws.com/nodegroup": name, "eks.amazonaws.com/nodegroup-image": "ami-" },
    ...each([ZONE_ID, "k8s.io/cloud-provider-aws", ...(knownZone ? [] : [...ZONE_LABELS, ...regions])], ""),
  };
  return {
    ...{ name, instanceType, zone, min, generated },
    max: autoscaler ? numberOr(read(inputs, ["scalingConfig", "maxSize"]), min) : min,
    capacity: shape && allocatable(shape),
    labels: {
      ...generated,
      ...platformLabels(/ARM/.test(String(inputs.amiType)) ? "arm64" : "amd64"),
      ...each([...ZONE_LABELS, ZONE_ID], zone),
      ...each(regions, knownZone?.slice(0, -1) ?? ""),
      ...each(["node.kubernetes.io/instance-type", "beta.kubernetes.io/instance-type"], instanceType),
      "eks.amazonaws.com/capacityType": textAt(inputs, ["capacityType"]) ?? "ON_DEMAND",
      ...labelsAt(inputs, ["labels"]),
    },
    taints: itemsAt(inputs, ["taints"]).flatMap(([, taint]) => {
      const effect = EFFECTS[String(taint.effect)];
      return effect ? { key: String(taint.key), value: String(taint.value ?? ""), effect } : [];
    }),
  };
}

/** Empty where the user brings the nodes. */
export function nodeGroupsOf(stack: RenderedStack): NodeGroup[] {
  const autoscaler = hasAutoscaler(stack);
  return stack.plan.resources
    .filter(({ type }) => type === "aws:eks/nodeGroup:NodeGroup")
    .map((resource) => nodeGroup(resource, stack.plan, autoscaler));
}

export function satisfies(expression: Values, { labels, generated }: NodeTraits): boolean {
  const key = String(expression.key);
  if (expression.operator !== "In" || !Object.hasOwn(generated, key)) return expressionMatches(expression, labels);
  return listOf(expression.values).some((value) => String(value).startsWith(generated[key] ?? ""));
}

/** The part of a pod's node selector or required node affinity that a node does not meet. */
export function unmetSelector(spec: Values, node: NodeTraits): string | undefined {
  for (const [key, value] of Object.entries(labelsAt(spec, ["nodeSelector"]))) {
    if (!satisfies({ key, operator: "In", values: [value] }, node)) return `its nodeSelector asks for ${key}=${value}`;
  }
  const required = read(spec, ["affinity", "nodeAffinity", "requiredDuringSchedulingIgnoredDuringExecution"]);
  const unmet = itemsAt(required, ["nodeSelectorTerms"]).map(([, term]) => {
    const expressions = itemsAt(term, ["matchExpressions"]).map(([, expression]) => expression);
    if (expressions.length + listOf(term.matchFields).length === 0) return "an empty term";
    const failed = expressions.find((expression) => !satisfies(expression, node));
    return failed && `${String(failed.key)} ${String(failed.operator)} [${listOf(failed.values).join(", ")}]`;
  });
  return unmet.length > 0 && unmet.every(Boolean) ? `its node affinity requires ${unmet.join(" or ")}` : undefined;
}

export function untoleratedTaint(spec: Values, { taints }: NodeTraits): string | undefined {
  const taint = taints.find(
    (candidate) =>
      !itemsAt(spec, ["tolerations"]).some(
        ([, { key, operator, value, effect }]) =>
          (!effect || effect === candidate.effect) &&
          (!key || key === candidate.key) &&
          (operator === "Exists" || (Boolean(key) && String(value ?? "") === candidate.value)),
      ),
  );
  return taint && `it does not tolerate the taint ${taint.key}=${taint.value}:${taint.effect}`;
}
