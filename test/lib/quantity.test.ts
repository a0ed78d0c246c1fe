import { expect, test } from "vitest";
import { fargateSize } from "../../components/aws/fargate-sizes";
import { parseQuantity, podRequests } from "../../lib/quantity";

const GI = 2 ** 30;

test.each([
  ["250m", 0.25],
  [2, 2],
  [".5", 0.5],
  ["1.5Gi", 1.5 * GI],
  ["10G", 1e10],
  ["1e3", 1000],
  ["1E", 1e18],
  ["2k", 2000],
  ["10GB", undefined],
  ["1K", undefined],
  ["", undefined],
  [null, undefined],
  ["1e999", undefined],
])("the quantity %s is %s", (text, amount) => expect(parseQuantity(text)).toBe(amount));

test("a pod requests its largest phase, and a limit stands in for an absent request", () => {
  const cpu = (amount: string, rest = {}) => ({ resources: { requests: { cpu: amount } }, ...rest });
  const containers = [cpu("100m"), { resources: { limits: { cpu: "200m", memory: "1Gi" } } }];
  const sidecar = cpu("50m", { restartPolicy: "Always" });
  expect(podRequests({ containers })).toEqual({ cpu: 0.3, memory: GI });
  expect(podRequests({ containers, initContainers: [sidecar] }).cpu).toBe(0.35);
  expect(podRequests({ containers, initContainers: [sidecar, cpu("1")] }).cpu).toBe(1.05);
  expect(podRequests({ containers, initContainers: [cpu("1"), sidecar] }).cpu).toBe(1);
  expect(podRequests(undefined)).toEqual({ cpu: 0, memory: 0 });
});

test.each([
  [0, 0, { vcpu: 0.25, memoryGb: 0.5 }],
  [0.25, 0.25, { vcpu: 0.25, memoryGb: 0.5 }],
  [0.25, 0.5, { vcpu: 0.25, memoryGb: 1 }],
  [1, 8, { vcpu: 2, memoryGb: 9 }],
  [5, 17, { vcpu: 8, memoryGb: 20 }],
  [16, 120, undefined],
  [17, 1, undefined],
])("Fargate bills %s cores and %s GiB as %o", (cpu, gib, size) => {
  expect(fargateSize({ cpu, memory: gib * GI })).toEqual(size);
});
