import type { Requests } from "../../lib/quantity";

export interface FargateSize {
  vcpu: number;
  /** Fargate's GB is 2^30 bytes. */
  memoryGb: number;
}

const range = (first: number, last: number, step: number): number[] =>
  Array.from({ length: (last - first) / step + 1 }, (_, index) => first + index * step);

/** The sizes that Fargate runs and bills, smallest first. */
export const FARGATE_SIZES: readonly { vcpu: number; memoryGb: readonly number[] }[] = [
  { vcpu: 0.25, memoryGb: [0.5, 1, 2] },
  { vcpu: 0.5, memoryGb: range(1, 4, 1) },
  { vcpu: 1, memoryGb: range(2, 8, 1) },
  { vcpu: 2, memoryGb: range(4, 16, 1) },
  { vcpu: 4, memoryGb: range(8, 30, 1) },
  { vcpu: 8, memoryGb: range(16, 60, 4) },
  { vcpu: 16, memoryGb: range(32, 120, 8) },
];

/** What Fargate adds to each pod's memory for the kubelet, kube-proxy and containerd: 256 MB. */
export const FARGATE_OVERHEAD_BYTES = 256 * 2 ** 20;

/** The size that a pod with these requests is billed at, or undefined when no size holds it. */
export function fargateSize({ cpu, memory }: Requests): FargateSize | undefined {
  const neededGb = (memory + FARGATE_OVERHEAD_BYTES) / 2 ** 30;
  for (const size of FARGATE_SIZES) {
    const memoryGb = size.memoryGb.find((offered) => offered >= neededGb);
    if (size.vcpu >= cpu && memoryGb !== undefined) return { vcpu: size.vcpu, memoryGb };
  }
  return undefined;
}
