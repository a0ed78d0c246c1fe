import { FARGATE_OVERHEAD_BYTES, FARGATE_SIZES } from "../../aws/fargate-sizes";
import { PRICES } from "../../aws/prices";
import type { Recording } from "../../contracts/alerts";
import { atRegionalPrices } from "../../contracts/cost";
import { POD } from "../common/pod-queries";
import { FARGATE_METRICS as M } from "./metrics";
import { anyOf, ofFargatePods, SIZE_LABEL } from "./selectors";

const GB = 2 ** 30;

const sizePart = (vector: string, label: string, group: number): string =>
  `label_replace(${vector}, "${label}", "$${group}", "${SIZE_LABEL}", "([0-9.]+) *vCPU +([0-9.]+) *GB")`;

/** PromQL cannot read a number from a label, so each value on offer gets a term. */
function labelAsNumber(label: string, values: number[]): string {
  const terms = [...new Set(values)].map((value) => `${M.size}{${label}="${value}"} * ${value}`);
  return `max by (${POD}) (${terms.join("\nor ")})`;
}

const hourlyCost = (cores: string, bytes: string): string =>
  atRegionalPrices(`${cores} * ${PRICES.fargate.vcpuHour} + ${bytes} / ${GB} * ${PRICES.fargate.gbHour}`);

const NEEDED_GB = `(${M.memoryPeak} + ${FARGATE_OVERHEAD_BYTES}) / ${GB}`;

/** The least of the offered sizes that holds the need: one formula where they are evenly spaced. */
function roundedUp(offered: readonly number[]): string {
  const [first = 0, second = 0] = offered;
  const step = second - first;
  return step > 0 && offered.every((gb, index) => gb === first + index * step)
    ? `${first} + ${step} * clamp_min(ceil((${NEEDED_GB} - ${first}) / ${step}), 0)`
    : anyOf(offered.map((gb) => `(${NEEDED_GB} <= ${gb}) * 0 + ${gb}`));
}

export const BILLING: Recording[] = [
  {
    record: M.size,
    expr: `group by (${POD}, vcpu, gb) (${sizePart(sizePart(`kube_pod_annotations{${SIZE_LABEL}!=""}`, "vcpu", 1), "gb", 2)})`,
  },
  {
    record: M.cpuBilled,
    expr: labelAsNumber(
      "vcpu",
      FARGATE_SIZES.map(({ vcpu }) => vcpu),
    ),
  },
  {
    record: M.memoryBilled,
    expr: `${labelAsNumber(
      "gb",
      FARGATE_SIZES.flatMap(({ memoryGb }) => memoryGb),
    )} * ${GB}`,
  },
  { record: M.memoryOfBilled, expr: `${M.memoryUsage} / ${M.memoryBilled}` },
  { record: M.cpuOfBilled, expr: `${M.cpuUsage} / ${M.cpuBilled}` },
  { record: M.cost, expr: hourlyCost(M.cpuBilled, M.memoryBilled) },
  { record: M.memoryPeak, expr: ofFargatePods(`max_over_time(${M.memoryUsage}[1d])`) },
  { record: M.cpuPeak, expr: ofFargatePods(`max_over_time(${M.cpuUsage}[1d])`) },
  {
    record: M.cpuFit,
    // `or` keeps its first match, and the sizes come smallest first.
    expr: anyOf(
      FARGATE_SIZES.map(
        ({ vcpu, memoryGb }) => `(${M.cpuPeak} <= ${vcpu} and ${NEEDED_GB} <= ${Math.max(...memoryGb)}) * 0 + ${vcpu}`,
      ),
    ),
  },
  {
    record: M.memoryFit,
    expr: `(${anyOf(FARGATE_SIZES.map(({ vcpu, memoryGb }) => `(${roundedUp(memoryGb)}) and ${M.cpuFit} == ${vcpu}`))}) * ${GB}`,
  },
  { record: M.fitCost, expr: hourlyCost(M.cpuFit, M.memoryFit) },
  { record: M.saving, expr: anyOf([`${M.cost} and ${M.finished}`, `clamp_min(${M.cost} - ${M.fitCost}, 0)`]) },
];
