import fc from "fast-check";
import { describe, it } from "vitest";
import { FARGATE_OVERHEAD_BYTES, FARGATE_SIZES, fargateSize } from "../../../components/aws/fargate-sizes";
import { fargateHourlyUsd } from "../../../components/aws/prices";
import { FARGATE_RULES } from "../../../components/observability/fargate/part";
import { FARGATE_METRICS as M } from "../../../components/observability/fargate/metrics";
import { ruleGroupSpecs } from "../../../components/contracts/alerts";
import { promtoolTest } from "../support/promtool";
import { cases } from "./fargate.cases";

const MI = 2 ** 20;
const GB = 2 ** 30;
const groups = ruleGroupSpecs(FARGATE_RULES);
const id = (pod: string | number) => `namespace="shop",pod="${pod}"`;
const WEB = `{${id("web")}}`;
const NODE = 'node="fargate-ip-10-0-1-1"';
const of = (container: string, more = NODE) => `{${id("web")},container="${container}",${more}}`;
const memory = (container: string, mebibytes: number, more?: string) => ({
  [`container_memory_working_set_bytes${of(container, more)}`]: `${mebibytes * MI}x10`,
});
const cpu = (container: string, cores: number, more?: string) => ({
  [`container_cpu_usage_seconds_total${of(container, more)}`]: `0+${cores * 60}x10`,
});
const asks = (container: string, cores: number, mebibytes: number, kind = "container", instance = "a") => ({
  [`kube_pod_${kind}_resource_requests${of(container, `resource="cpu",instance="${instance}"`)}`]: `${cores}x10`,
  [`kube_pod_${kind}_resource_requests${of(container, `resource="memory",instance="${instance}"`)}`]: `${mebibytes * MI}x10`,
});
const billed = (size: string, pod: string | number = "web") => ({
  [`kube_pod_annotations{${id(pod)},annotation_capacity_provisioned="${size}"}`]: "1x10",
});
const ratios = (ofCpu: number, ofMemory: number) => ({
  [M.cpuOfRequest]: { [WEB]: ofCpu },
  [M.memoryOfRequest]: { [WEB]: ofMemory },
});
const gives = (series: any, expect: any) => promtoolTest(groups, { when: "", series, at: "10m", expect });
const micro = (metric: string) => `round(${metric} * 1e8)`;
const usd = (vcpu: number, memoryGb: number) => Math.round(fargateHourlyUsd({ vcpu, memoryGb }) * 1e8);

describe.concurrent("alerts", () => {
  it.each(cases)("$alert: $when", (one) => promtoolTest(groups, one));
});

describe.concurrent("use over request", () => {
  const two = {
    ...memory("app", 300),
    ...memory("proxy", 84),
    ...cpu("app", 0.2),
    ...cpu("proxy", 0.05),
    ...asks("app", 0.375, 384),
    ...asks("proxy", 0.125, 128),
  };

  it("sums containers, without the pod's cgroup or pause container", () =>
    gives(
      { ...two, ...memory("", 400), ...memory("POD", 1), ...cpu("", 0.3), ...cpu("POD", 0.1) },
      { ...ratios(0.5, 0.75), [M.withoutRequest]: {} },
    ));

  it("takes the largest init container, for each resource apart", () =>
    gives(
      { ...two, ...asks("migrate", 0.25, 1024, "init_container"), ...asks("seed", 0.375, 768, "init_container") },
      ratios(0.5, 0.375),
    ));

  it("adds a restartable sidecar to the sum", () =>
    gives(
      {
        ...two,
        ...asks("mesh", 0.5, 256, "init_container"),
        [`kube_pod_init_container_info${of("mesh", 'restart_policy="Always"')}`]: "1x10",
      },
      ratios(0.25, 0.5),
    ));

  it("counts second scrape targets once", () =>
    gives(
      {
        ...two,
        ...asks("app", 0.375, 384, "container", "b"),
        ...memory("app", 300, 'instance="b"'),
        ...cpu("app", 0.2, 'instance="b"'),
      },
      ratios(0.5, 0.75),
    ));

  it("ignores what a restarted container left behind", () =>
    gives(
      {
        ...two,
        [`container_memory_working_set_bytes${of("app", 'id="old"')}`]: `${384 * MI}x8`,
        [`container_cpu_usage_seconds_total${of("app", 'id="old"')}`]: "0+6x8",
      },
      ratios(0.5, 0.75),
    ));

  it("lists a pod with no request, and gives it no ratio", () =>
    gives(
      { ...memory("app", 1), ...cpu("app", 1) },
      {
        [M.memoryOfRequest]: {},
        [M.cpuOfRequest]: {},
        [M.withoutRequest]: { [`{${id("web")},resource="cpu"}`]: 1, [`{${id("web")},resource="memory"}`]: 1 },
      },
    ));

  const plain = {
    ...memory("app", 64, 'node="n"'),
    ...cpu("app", 0.25, 'node="n"'),
    ...asks("app", 1, 128),
    [`kube_pod_info{${id("web")},node="n"}`]: "1x10",
  };
  it("leaves out EC2 pods", () => gives(plain, { [M.pods]: {}, [M.memoryOfRequest]: {}, [M.cpuOfRequest]: {} }));
  it("knows a node by its label", () =>
    gives(
      { ...plain, 'kube_node_labels{node="n",label_eks_amazonaws_com_compute_type="fargate"}': "1x10" },
      ratios(0.25, 0.5),
    ));
});

describe.concurrent("billing", () => {
  const sizes = FARGATE_SIZES.flatMap(({ vcpu, memoryGb }) => memoryGb.map((gb) => ({ vcpu, gb })));
  const byPod = <T>(items: T[], value: (item: T) => number | undefined) =>
    Object.fromEntries(
      items.map((item, index) => [`{${id(index)}}`, value(item)]).filter(([, one]) => one !== undefined),
    );

  it("reads and prices every size", () =>
    gives(Object.assign({}, ...sizes.map(({ vcpu, gb }, index) => billed(`${vcpu}vCPU ${gb}GB`, index))), {
      [M.cpuBilled]: byPod(sizes, ({ vcpu }) => vcpu),
      [M.memoryBilled]: byPod(sizes, ({ gb }) => gb * GB),
      [micro(M.cost)]: byPod(sizes, ({ vcpu, gb }) => usd(vcpu, gb)),
    }));

  it("sizes for the peak, not the present", () =>
    gives(
      {
        ...billed("1vCPU 2GB"),
        ...cpu("app", 0.25),
        [`container_memory_working_set_bytes${of("app")}`]: `${600 * MI}x2 ${128 * MI}x8`,
      },
      {
        [M.memoryOfBilled]: { [WEB]: 0.0625 },
        [M.cpuOfBilled]: { [WEB]: 0.25 },
        [micro(M.saving)]: { [WEB]: usd(1, 2) - usd(0.25, 1) },
      },
    ));

  it("bills a finished pod, all of which can be saved", () =>
    gives(
      { ...billed("1vCPU 2GB"), [`kube_pod_status_phase{${id("web")},phase="Succeeded"}`]: "1x10" },
      {
        [micro(M.cost)]: { [WEB]: usd(1, 2) },
        [micro(M.saving)]: { [WEB]: usd(1, 2) },
      },
    ));

  it("fits the size that fargateSize gives, at every edge and at random", () => {
    const edges = sizes.flatMap(({ vcpu, gb }) =>
      [0, 1].map((over) => ({ cpu: vcpu, memory: gb * GB - FARGATE_OVERHEAD_BYTES + over })),
    );
    const scaled = (most: number) =>
      fc
        .tuple(fc.integer({ min: 0, max: most }), fc.integer({ min: 0, max: 7 }))
        .map(([value, shift]) => value >> shift);
    const random = fc.record({ cpu: scaled(1100).map((n) => n / 64), memory: scaled(130_000).map((n) => n * MI) });
    const uses = [...edges, ...fc.sample(random, { seed: 1, numRuns: 200 })];
    const series = uses.flatMap((use, index) => [
      [`container_memory_working_set_bytes{${id(index)},container="app",${NODE}}`, `${use.memory}x10`],
      [`container_cpu_usage_seconds_total{${id(index)},container="app",${NODE}}`, `0+${use.cpu * 60}x10`],
    ]);
    return gives(Object.fromEntries(series), {
      [M.cpuFit]: byPod(uses, (use) => fargateSize(use)?.vcpu),
      [`${M.memoryFit} / ${GB}`]: byPod(uses, (use) => fargateSize(use)?.memoryGb),
    });
  });
});
