import fc from "fast-check";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { findInstanceType, instanceTypeNames } from "../../../components/aws/instance-types";
import { priceFactor, regionTable } from "../../../components/aws/regions";
import { COST, FARGATE_COST, PRICE_FACTOR } from "../../../components/contracts/cost";
import { COST_METRICS as M } from "../../../components/observability/cost/metrics";
import { podRequests } from "../../../lib/quantity";
import { all, plan } from "../../support/plans";
import { by } from "../dashboards/harness";
import { stopAll } from "../support/processes";
import {
  type Cluster,
  FARGATE_NODE,
  GIB,
  GROUP_SPOT,
  KARPENTER_SPOT,
  type Node,
  type Pod,
  type Room,
  scrape,
} from "./cluster";
import { GROUPS, startRig, total } from "./rig";

let evaluate: Awaited<ReturnType<typeof startRig>>;
beforeAll(async () => void (evaluate = await startRig()));
afterAll(stopAll);

const M6I_XLARGE = 0.192;
const NODE: Node = { name: "a", type: "m6i.xlarge", cpu: 4, memory: 16 };
const QUARTER: Room = { cpu: 1, memory: 4 };
const pod = (namespace: string, more: Partial<Pod> = {}): Pod => ({
  namespace,
  name: "web",
  node: "a",
  containers: [QUARTER],
  ...more,
});
const byNamespace = (series: string) =>
  `sum by (namespace) (label_replace(${series}, "namespace", "-", "namespace", ""))`;

/** Each namespace's share of one node's price, where "-" is the idle part. */
async function shares(...pods: Pod[]) {
  const query = await evaluate(scrape({ nodes: [NODE], pods }));
  return by("namespace", await query(`round(${byNamespace(COST)} / ${M6I_XLARGE}, 1e-9)`));
}

describe("a node's price", () => {
  test("is shared out by requests, and the rest is idle", async () => {
    const two = pod("search", { containers: [QUARTER, QUARTER] });
    expect(await shares(pod("shop"), two)).toEqual({ shop: 0.25, search: 0.5, "-": 0.25 });
    expect(await shares()).toEqual({ "-": 1 });
  });

  test("weighs a core against a GiB as Fargate's prices do", async () => {
    const found = await shares(pod("cpu", { containers: [{ cpu: 1 }] }), pod("ram", { containers: [{ memory: 1 }] }));
    expect(found.cpu / found.ram).toBeCloseTo(0.04048 / 0.004445, 3);
  });

  test("falls only on the pods that hold its room", async () => {
    const pods = ["Pending", "Running", "Unknown", "Succeeded", "Failed"].map((phase) => pod(phase, { phase }));
    const unscheduled = pod("unscheduled", { phase: "Pending", node: undefined });
    expect(await shares(...pods, unscheduled, pod("orphan", { node: "gone" }))).toEqual({
      Pending: 0.25,
      Running: 0.25,
      Unknown: 0.25,
      "-": 0.25,
    });
  });

  test("counts a sidecar with the containers, and an init container only if it is larger", async () => {
    expect(await shares(pod("shop", { sidecars: [QUARTER], init: [QUARTER] }))).toMatchObject({ shop: 0.5 });
    expect(await shares(pod("shop", { init: [{ cpu: 3, memory: 12 }, QUARTER] }))).toMatchObject({ shop: 0.75 });
  });

  test("is never exceeded, however much is requested", async () => {
    const greedy = pod("search", { containers: [{ cpu: 7, memory: 28 }] });
    expect(await shares(pod("shop"), greedy)).toEqual({ shop: 0.125, search: 0.875, "-": 0 });
  });

  test("is not charged to pods with no requests, which are counted", async () => {
    const bare = [pod("shop", { name: "bare", containers: [{}] }), pod("lab", { containers: [{ cpu: 0 }] })];
    const others = [pod("shop"), pod("done", { containers: [{}], phase: "Failed" })];
    const query = await evaluate(scrape({ nodes: [NODE], pods: [...bare, ...others] }));
    expect(by("namespace", await query(M.withoutRequests))).toEqual({ shop: 1, lab: 1 });
    expect(by("namespace", await query(`${COST}{namespace!=""} > 0`))).toEqual({ shop: M6I_XLARGE / 4 });
  });

  test("is halved for Spot, by either label", async () => {
    const reserved = { "karpenter.sh/capacity-type": "reserved" };
    const nodes = [GROUP_SPOT, KARPENTER_SPOT, reserved].map((labels, index) => ({
      ...NODE,
      name: `n${index}`,
      labels,
    }));
    const query = await evaluate(scrape({ nodes }));
    expect(by("node", await query(M.nodeCost))).toEqual({ n0: 0.096, n1: 0.096, n2: 0.192 });
    expect(by("item", await query(COST))).toEqual({ spot: 0.192, "on-demand": 0.192 });
  });

  test("is counted once while two exporters disagree", async () => {
    const other = { ...NODE, name: "b" };
    const before = { nodes: [{ ...NODE, type: undefined }, other], pods: [pod("shop", { phase: "Failed" })] };
    const after = { nodes: [{ ...NODE, labels: GROUP_SPOT }, other], pods: [pod("shop", { node: "b" })] };
    const query = await evaluate([...scrape(before, 0), ...scrape(after, 1)]);
    expect(by("namespace", await query(byNamespace(COST)))).toEqual({ shop: 0.048, "-": 0.24 });
    expect(await query(M.unpriced)).toEqual([]);
  });

  test("is the table's for every type, and absent where the table has none", async () => {
    const types = [...instanceTypeNames(), "m6i.3xlarge", "m99.large", "k3s"];
    const query = await evaluate(scrape({ nodes: types.map((type) => ({ name: type, type })) }));
    const recorded = new Map((await query(M.nodeCost)).map(({ labels, value }) => [labels.node, +value.toFixed(8)]));
    expect(recorded.size).toBeGreaterThan(1000);
    expect(types.filter((type) => recorded.get(type) !== findInstanceType(type)?.hourlyUsd)).toEqual([]);
    expect(total(await query(M.unpriced))).toBe(types.length - recorded.size);
  });

  test("follows the region of the nodes", async () => {
    const rule = { name: "namespace-cost", rules: GROUPS[0].rules.slice(0, 1) };
    for (const region of [...Object.keys(regionTable().regions), "ap-southeast-19"]) {
      const query = await evaluate(scrape({ region, nodes: [NODE] }), [rule]);
      expect(total(await query(PRICE_FACTOR)), region).toBe(priceFactor(region) ?? 1);
    }
  });
});

test("a local cluster's nodes and volumes are unpriced, and not free", async () => {
  const volumes = [{ gib: 5, namespace: "shop", storageClass: "standard", source: { host_path: "/data" } }];
  const query = await evaluate(
    scrape({ region: null, nodes: [{ ...NODE, type: undefined }], pods: [pod("shop")], volumes }),
  );
  expect(await query(COST)).toEqual([]);
  expect(by("namespace", await query(byNamespace(M.unpriced)))).toEqual({ shop: 0.25, "-": 0.75 });
  expect(by("instance_type", await query(M.nodes))).toEqual({ unknown: 1 });
  expect(by("pricing", await query(`${M.volumeSize} / ${GIB}`))).toEqual({ unpriced: 5 });
});

test("a Fargate pod is charged by its size even when it has finished, and its node is not", async () => {
  const nodes = [
    { name: "fargate-ip-1", ...QUARTER },
    { name: "renamed", labels: FARGATE_NODE, ...QUARTER },
  ];
  const pods = nodes.map(({ name }) => pod(name, { node: name, size: "1vCPU 2GB", phase: "Succeeded" }));
  const query = await evaluate(scrape({ nodes, pods }));
  expect(by("namespace", await query(COST))).toEqual({ "fargate-ip-1": 0.04937, renamed: 0.04937 });
  expect(await query(M.unpriced)).toEqual([]);
});

test("a volume is its claim's while it is bound, and nobody's otherwise", async () => {
  const volumes = [
    { gib: 9.5, namespace: "shop" },
    { gib: 20, namespace: "shop", storageClass: "auto", source: { csi_driver: "ebs.csi.eks.amazonaws.com" } },
    { gib: 30, namespace: "shop", phase: "Released" },
    { gib: 40, storageClass: "", source: { ebs_volume_id: "vol-1" } },
    { gib: 5000, namespace: "shop", storageClass: "efs", source: { csi_driver: "efs.csi.aws.com" } },
  ];
  const query = await evaluate(scrape({ nodes: [NODE], volumes } as Cluster));
  const monthly = async (owner: string) => by("storageclass", await query(`${COST}{item="volumes", ${owner}} * 730`));
  expect(await monthly('namespace="shop"')).toEqual({ gp3: 0.8, auto: 1.6 });
  expect(await monthly('namespace=""')).toEqual({ gp3: 2.4, none: 3.2 });
  expect(by("storageclass", await query(`${M.volumeSize}{pricing="unpriced"} / ${GIB}`))).toEqual({ efs: 5000 });
});

describe("on any cluster", () => {
  const maybe = <T>(value: fc.Arbitrary<T>) => fc.option(value, { nil: undefined });
  const eighths = (most: number) => fc.integer({ min: 0, max: most * 8 }).map((count) => count / 8);
  const request = fc.record({ cpu: maybe(eighths(2)), memory: maybe(eighths(8)) });
  const someNode = fc.record({
    type: maybe(fc.constantFrom(...instanceTypeNames(), "m99.large")),
    labels: fc.constantFrom<Node["labels"]>(undefined, GROUP_SPOT, KARPENTER_SPOT),
    cpu: eighths(32),
    memory: maybe(eighths(128)),
  });
  const somePod = fc.record({
    namespace: fc.constantFrom("shop", "search", "monitoring"),
    node: maybe(fc.constantFrom("n0", "n1", "n2", "n3")),
    phase: fc.constantFrom("Running", "Running", "Pending", "Unknown", "Succeeded", "Failed"),
    containers: fc.array(request, { minLength: 1, maxLength: 3 }),
    init: fc.array(request, { maxLength: 2 }),
    sidecars: fc.array(request, { maxLength: 2 }),
  });
  const clusters = fc.record({
    region: fc.constantFrom(...Object.keys(regionTable().regions)),
    nodes: fc
      .array(someNode, { minLength: 1, maxLength: 6 })
      .map((nodes) => nodes.map((node, index) => ({ ...node, name: `n${index}` }))),
    pods: fc
      .array(somePod, { maxLength: 30, size: "max" })
      .map((pods) => pods.map((one, index) => ({ ...one, name: `p${index}` }))),
  });

  const weight = ({ cpu = 0, memory = 0 }: Room) => cpu * 0.04048 + memory * 0.004445;

  /** By the scheduler's own rule. */
  function held({ containers = [], init = [], sidecars = [], phase = "" }: Pod) {
    const spec = ({ cpu = 0, memory = 0 }: Room) => ({ resources: { requests: { cpu, memory: memory * GIB } } });
    const initContainers = [...init.map(spec), ...sidecars.map((one) => ({ ...spec(one), restartPolicy: "Always" }))];
    const { cpu, memory } = podRequests({ containers: containers.map(spec), initContainers });
    return ["Succeeded", "Failed"].includes(phase) ? 0 : weight({ cpu, memory: memory / GIB });
  }

  test("the parts add up to the nodes' bill, and each namespace pays for what it holds", () =>
    fc.assert(
      fc.asyncProperty(clusters, fc.boolean(), async (cluster, twice) => {
        const query = await evaluate([...scrape(cluster), ...(twice ? scrape(cluster, 1) : [])]);
        const { region, nodes, pods } = cluster;
        const listed = ({ type }: Node) => findInstanceType(type ?? "")?.hourlyUsd;
        const price = (node: Node) => (listed(node) ?? 0) * (node.labels ? 0.5 : 1) * (priceFactor(region) ?? 1);
        const sum = <T>(items: T[], value: (item: T) => number) => items.reduce((all, item) => all + value(item), 0);

        expect(total(await query(COST))).toBeCloseTo(sum(nodes, price), 8);
        expect(total(await query(M.unpriced))).toBeCloseTo(nodes.filter((node) => !listed(node)).length, 8);
        expect(await query(`${COST} < 0`)).toEqual([]);
        for (const namespace of ["shop", "search", "monitoring"]) {
          const owed = sum(nodes, (node) => {
            const here = pods.filter((one) => one.node === node.name);
            const own = here.filter((one) => one.namespace === namespace);
            return weight(node) && (price(node) * sum(own, held)) / Math.max(weight(node), sum(here, held));
          });
          expect(total(await query(`${COST}{namespace="${namespace}"}`)), namespace).toBeCloseTo(owed, 8);
        }
      }),
      { seed: 27, numRuns: 50 },
    ));
});

test.each(["us-west-2", "sa-east-1"])("the planned rules give the plan's own cost lines, in %s", async (region) => {
  const groups = { apps: { instanceTypes: ["c7g.xlarge"], spot: true, min: 3, max: 9 } };
  const planned = await plan("dev", { "aws:region": region, nodes: { groups } });
  const line = (id: string) => planned.cost.lines.find((one) => one.id.startsWith(id))!;
  const nodes = all(planned, "NodeGroup").flatMap(({ name, inputs }) =>
    Array.from({ length: inputs.scalingConfig.minSize }, (_, index) => ({
      ...NODE,
      name: `${name}-${index}`,
      type: inputs.instanceTypes[0],
      labels: { "eks.amazonaws.com/capacityType": inputs.capacityType },
    })),
  );
  const fargate = line("fargate/Deployment");
  const size = fargate.item.replace(/.*, (.+) vCPU (.+) GB/, "$1vCPU $2GB");
  const pods = [...nodes.map(({ name }) => pod(name, { node: name })), pod("demo", { node: "fargate-1", size })];
  const volumes = [{ gib: line("claims/gp3").quantity, namespace: "monitoring" }];
  const rules = all(planned, "PrometheusRule").flatMap(({ inputs }) => inputs.spec.groups);

  const query = await evaluate(scrape({ region, nodes, pods, volumes }), rules);
  const monthly = async (item: string) => total(await query(`${COST}{item="${item}"} * 730`));
  const onDemand = planned.cost.lines.find(({ id }) => id === "nodes")!;
  expect(await monthly("on-demand")).toBeCloseTo(onDemand.monthlyUsd!, 2);
  expect(await monthly("spot")).toBeCloseTo(line("nodes-apps").monthlyUsd!, 2);
  expect(await monthly("volumes")).toBeCloseTo(line("claims/gp3").monthlyUsd!, 2);
  expect(total(await query(FARGATE_COST)) * fargate.quantity).toBeCloseTo(fargate.monthlyUsd!, 2);
  expect(await monthly("fargate")).toBeCloseTo(total(await query(FARGATE_COST)) * 730, 8);
});
