export interface InstanceShape {
  vcpu: number;
  memoryGiB: number;
  /** As a managed node group sets it, without prefix delegation. */
  maxPods: number;
}

/** What pods may request of a node: cores, bytes and a count. */
export interface Capacity {
  cpu: number;
  memory: number;
  pods: number;
}

/** Memory in GiB and pods, by size. */
const BURSTABLE: Record<string, [number, number]> = {
  ...{ nano: [0.5, 4], micro: [1, 4], small: [2, 11], medium: [4, 17] },
  ...{ large: [8, 35], xlarge: [16, 58], "2xlarge": [32, 58] },
};
const GIB_PER_VCPU: Record<string, number> = { c: 2, m: 4, r: 8 };
const REGULAR = /^[cmr](5(a|ad|d|n|dn|b)?|[67](a|g|gd|gn|i|id|in|idn|i-flex)|8(a|g|gd|i|id|i-flex))$/;

/** The share of memory that firmware and the kernel keep from the kubelet. An estimate: it varies a little by type. */
const UNSEEN_MEMORY = 0.05;
const EVICTION_MIB = 100;

/** Graviton families have a `g` straight after their generation, as in m7g and c6gn; a1 predates that rule. */
export const isGraviton = (instanceType: string): boolean => /^([a-z]+\d+g|a1\.)/.test(instanceType);

function vcpuOf(size: string): number | undefined {
  if (size === "medium" || size === "large") return size === "medium" ? 1 : 2;
  const multiple = /^(\d*)xlarge$/.exec(size)?.[1];
  return multiple === undefined ? undefined : 4 * Number(multiple || 1);
}

/** Interfaces x (addresses - 1) + 2, which managed node groups cap at 110, or at 250 from 30 vCPUs. */
function podsOf(family: string, vcpu: number): number {
  const moreAddresses = /^.8[ai]/.test(family);
  if (vcpu === 1) return 8;
  if (vcpu === 2) return moreAddresses ? 59 : 29;
  if (vcpu === 4 && family.endsWith("8a")) return 78;
  if (vcpu <= 8 && !moreAddresses) return 58;
  if (vcpu < 30) return 110;
  return vcpu < 64 && !moreAddresses ? 234 : 250;
}

function burstableShape(family: string, size: string): InstanceShape {
  const [memoryGiB, pods] = BURSTABLE[size] ?? [0, 0];
  const vcpu = Math.max(2, memoryGiB / 4);
  if (family === "t2") return { vcpu: memoryGiB <= 2 ? 1 : vcpu, memoryGiB, maxPods: Math.min(pods, 44) };
  return { vcpu, memoryGiB, maxPods: family === "t3a" && size === "small" ? 8 : pods };
}

/** The burstable, general, compute and memory families. Undefined for any other type. */
export function instanceShape(instanceType: string): InstanceShape | undefined {
  const [family = "", size = ""] = instanceType.split(".");
  if (/^t(2|3|3a|4g)$/.test(family) && Object.hasOwn(BURSTABLE, size)) return burstableShape(family, size);
  const vcpu = vcpuOf(size);
  if (!REGULAR.test(family) || !vcpu) return undefined;
  const ratio = family === "c5n" ? 2.625 : (GIB_PER_VCPU[family.charAt(0)] ?? 0);
  return { vcpu, memoryGiB: vcpu * ratio, maxPods: podsOf(family, vcpu) };
}

/** What is left after the reservations of nodeadm, which configures the kubelet on the AL2023 image. */
export function allocatable({ vcpu, memoryGiB, maxPods }: InstanceShape): Capacity {
  const cores = (from: number, to: number): number => Math.max(0, Math.min(vcpu, to) - from);
  const reservedMilli = Math.floor(60 * cores(0, 1) + 10 * cores(1, 2) + 5 * cores(2, 4) + 2.5 * cores(4, vcpu));
  const reservedMiB = 11 * maxPods + 255;
  const mebibytes = Math.floor(memoryGiB * 1024 * (1 - UNSEEN_MEMORY)) - reservedMiB - EVICTION_MIB;
  return { cpu: (vcpu * 1000 - reservedMilli) / 1000, memory: Math.max(0, mebibytes) * 2 ** 20, pods: maxPods };
}
