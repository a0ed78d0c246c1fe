// A stand-in for what kind or EKS puts in a cluster: nodes, system pods, a volume driver and Fargate.
import { allocatable, instanceShape } from "../../../../components/aws/instance-types";
import { wildcardRegex } from "../../../../lib/escape";
import { type Api, pathOf } from "./api";

const ZONE = "topology.kubernetes.io/zone";
const GROUP = "eks.amazonaws.com/nodegroup";
const INSTANCE_TYPE = "node.kubernetes.io/instance-type";
const COMPUTE_TYPE = "eks.amazonaws.com/compute-type";
const EFFECTS = { NO_SCHEDULE: "NoSchedule", PREFER_NO_SCHEDULE: "PreferNoSchedule", NO_EXECUTE: "NoExecute" };
const EBS = "ebs.csi.aws.com";
const FARGATE_SCHEDULER = "fargate-scheduler";
const ADMISSION = "/apis/admissionregistration.k8s.io/v1";

export class Machines {
  /** The provisioners that are installed. */
  readonly drivers = new Set<string>();
  private addresses = 0;

  constructor(private readonly api: Api) {}

  async likeKind() {
    await this.addNode("kind-control-plane", {}, { cpu: 4, memory: 6 * 2 ** 30, pods: 110 });
    await this.addSystemPods("control-plane", { cpu: "950m", memory: "290Mi" }, 1);
    await this.addClass("standard", "rancher.io/local-path");
  }

  /** Someone else's cluster: two nodes, the EBS driver and a class. */
  async likeSharedEks() {
    await this.addControlPlanePods();
    await this.addNodes("theirs", { instanceTypes: ["m6i.xlarge"], scalingConfig: { desiredSize: 2 } }, ["us-west-2a"]);
    await this.addClass("gp3", EBS);
  }

  /** Does what EKS does when the AWS provider makes, changes or deletes something. `zoneOf` knows the subnets. */
  async follow(kind: string, type: string, name: string, inputs: any, zoneOf: (subnet: string) => string) {
    const made = kind === "create";
    if (type === "aws:eks/cluster:Cluster" && made) await this.addControlPlanePods();
    if (type === "aws:eks/nodeGroup:NodeGroup" && made) await this.addNodes(name, inputs, inputs.subnetIds.map(zoneOf));
    // The provider makes a new group for another type, where its double only updates.
    if (type === "aws:eks/nodeGroup:NodeGroup" && kind === "update") await this.replaceNodes(name, inputs, zoneOf);
    if (type === "aws:eks/nodeGroup:NodeGroup" && kind === "delete")
      await this.api.delete(`/api/v1/nodes?labelSelector=${GROUP}=${name}`);
    if (type === "aws:eks/fargateProfile:FargateProfile" && made) await this.addProfile(name, inputs.selectors);
    if (inputs.addonName === "aws-ebs-csi-driver" && made) {
      await this.addSystemPods("ebs-csi-node", { cpu: "30m", memory: "120Mi" });
      await this.addSystemPods("ebs-csi-controller", { cpu: "60m", memory: "240Mi" }, 2);
      this.drivers.add(EBS);
    }
    if (inputs.addonName === "aws-ebs-csi-driver" && kind === "delete") this.drivers.delete(EBS);
  }

  /** Gives a pod of a profile a node of its own, in a zone that need have no EC2 node. */
  async scheduleOnFargate(pod: any) {
    if (pod.spec.schedulerName !== FARGATE_SCHEDULER || pod.spec.nodeName) return;
    const name = `fargate-${pod.metadata.uid}`;
    const taints = [{ key: COMPUTE_TYPE, value: "fargate", effect: "NoSchedule" }];
    const labels = { [COMPUTE_TYPE]: "fargate", [ZONE]: "us-west-2b" };
    await this.addNode(name, labels, { cpu: 2, memory: 4 * 2 ** 30, pods: 1 }, taints);
    await this.api.create(`${pathOf("pods", pod)}/binding`, {
      metadata: { name: pod.metadata.name },
      target: { name },
    });
  }

  private async addControlPlanePods() {
    await this.addSystemPods("aws-node", { cpu: "50m" });
    await this.addSystemPods("kube-proxy", { cpu: "100m" });
    await this.addSystemPods("kube-dns", { cpu: "100m", memory: "70Mi" }, 2);
  }

  /** The nodes that a group starts with, over its zones and types in turn. */
  private async addNodes(group: string, inputs: any, zones: string[], prefix = group) {
    const taints = (inputs.taints ?? []).map((taint: any) => ({ ...taint, effect: EFFECTS[taint.effect] }));
    for (let index = 0; index < inputs.scalingConfig.desiredSize; index++) {
      const instanceType = inputs.instanceTypes[index % inputs.instanceTypes.length];
      const labels = {
        [GROUP]: group,
        [ZONE]: zones[index % zones.length],
        [INSTANCE_TYPE]: instanceType,
        "kubernetes.io/arch": /ARM/.test(inputs.amiType) ? "arm64" : "amd64",
        "eks.amazonaws.com/capacityType": inputs.capacityType ?? "ON_DEMAND",
        ...inputs.labels,
      };
      await this.addNode(`${prefix}-${index}`, labels, allocatable(instanceShape(instanceType)!), taints);
    }
  }

  /** For a new type, all nodes go at once with their pods. For a higher minimum, more come. */
  private async replaceNodes(group: string, inputs: any, zoneOf: (subnet: string) => string) {
    const nodes = await this.api.list(`/api/v1/nodes?labelSelector=${GROUP}=${group}`);
    const old = nodes.filter(({ metadata }: any) => !inputs.instanceTypes.includes(metadata.labels[INSTANCE_TYPE]));
    const desiredSize = inputs.scalingConfig.minSize - (nodes.length - old.length);
    const prefix = `${group}-${this.addresses}`;
    await this.addNodes(group, { ...inputs, scalingConfig: { desiredSize } }, inputs.subnetIds.map(zoneOf), prefix);
    for (const node of old) {
      await this.api.delete(pathOf("nodes", node));
      for (const pod of await this.api.list(`/api/v1/pods?fieldSelector=spec.nodeName=${node.metadata.name}`))
        await this.api.delete(pathOf("pods", pod));
    }
  }

  private async addNode(name: string, labels: object, { cpu, memory, pods }: any, taints: object[] = []) {
    const room = { cpu: `${Math.round(cpu * 1000)}m`, memory: String(memory), pods: String(pods) };
    const node = await this.api.create("/api/v1/nodes", {
      metadata: {
        name,
        labels: {
          "kubernetes.io/hostname": name,
          "kubernetes.io/os": "linux",
          "kubernetes.io/arch": "amd64",
          ...labels,
        },
      },
      spec: { taints },
      status: {
        capacity: room,
        allocatable: room,
        addresses: [{ type: "InternalIP", address: `10.0.0.${++this.addresses}` }],
        conditions: [{ type: "Ready", status: "True" }],
      },
    });
    // Admission has added `not-ready`, which the node controller would take off.
    await this.api.patch(pathOf("nodes", node), { spec: { taints } });
  }

  /** A DaemonSet, or with `replicas` a Deployment. */
  private addSystemPods(name: string, requests: object, replicas?: number) {
    const labels = { "k8s-app": name };
    const containers = [{ name, image: "stand-in", resources: { requests } }];
    const tolerations = replicas ? [] : [{ operator: "Exists" }];
    // Like EKS's own, which tolerate every taint and stay off Fargate by their affinity.
    const matchExpressions = [{ key: COMPUTE_TYPE, operator: "NotIn", values: ["fargate"] }];
    const nodeAffinity = {
      requiredDuringSchedulingIgnoredDuringExecution: { nodeSelectorTerms: [{ matchExpressions }] },
    };
    const template = {
      metadata: { labels },
      spec: { priorityClassName: "system-node-critical", containers, tolerations, affinity: { nodeAffinity } },
    };
    return this.api.create(`/apis/apps/v1/namespaces/kube-system/${replicas ? "deployments" : "daemonsets"}`, {
      metadata: { name },
      spec: { replicas, selector: { matchLabels: labels }, template },
    });
  }

  private async addClass(name: string, provisioner: string) {
    this.drivers.add(provisioner);
    await this.api.create("/apis/storage.k8s.io/v1/storageclasses", {
      metadata: { name },
      provisioner,
      volumeBindingMode: "WaitForFirstConsumer",
    });
  }

  /** Like Fargate's webhook, it hands the pods that a profile selects to another scheduler as they are made. */
  private async addProfile(name: string, selectors: any[]) {
    const selects = ({ namespace, labels = {} }: any) =>
      [
        `request.namespace.matches(${JSON.stringify(`^${wildcardRegex(namespace)}$`)})`,
        ...Object.entries(labels).map(([key, value]) => `object.metadata.?labels[?"${key}"].orValue("") == "${value}"`),
      ].join(" && ");
    const handOver = `[JSONPatch{op: "add", path: "/spec/schedulerName", value: "${FARGATE_SCHEDULER}"}]`;
    await this.api.create(`${ADMISSION}/mutatingadmissionpolicies`, {
      metadata: { name },
      spec: {
        matchConstraints: {
          resourceRules: [{ apiGroups: [""], apiVersions: ["v1"], operations: ["CREATE"], resources: ["pods"] }],
        },
        matchConditions: [{ name: "profile", expression: selectors.map(selects).join(" || ") }],
        reinvocationPolicy: "Never",
        mutations: [{ patchType: "JSONPatch", jsonPatch: { expression: handOver } }],
      },
    });
    await this.api.create(`${ADMISSION}/mutatingadmissionpolicybindings`, {
      metadata: { name },
      spec: { policyName: name },
    });
  }
}
