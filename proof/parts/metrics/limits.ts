// A scrape that is over any limit fails as a whole. Limits meant for applications also reach the cluster's own targets.
import { read } from "../../../lib/tree";
import { figure, shown } from "../../../lib/wording";
import { binarySize } from "../../part-api/check/memory";
import { type Problem, warning } from "../../part-api/check/rule";
import type { StackObject } from "../../part-api/rendered/objects";
import type { RenderedStack } from "../../part-api/rendered/stack";

/** The monitors of the targets that grow with the cluster, by how their names end. */
const CLUSTER_MONITORS = {
  "-kubelet": "the kubelets",
  "-apiserver": "the API server",
  "-kube-state-metrics": "kube-state-metrics",
  "eks-control-plane": "the scheduler and the controller manager",
};

/** For each limit, the least that we take to be out of those targets' reach. They are estimates, on the generous side. */
const ROOMY = {
  sampleLimit: 1_000_000,
  targetLimit: 1000,
  labelLimit: 64,
  labelNameLengthLimit: 256,
  labelValueLengthLimit: 1024,
  bodySizeLimit: 256 * 2 ** 20,
};

interface Limit {
  owner: StackObject;
  key: string;
  amount: number;
}

/** As the operator decides: the monitor's own or else the default, and never more than what is enforced. Zero is none. */
function limitOn(monitor: StackObject, prometheus: StackObject, name: string): Limit | undefined {
  const stated = (owner: StackObject, key: string): Limit | undefined => {
    const value = read(owner.body, ["spec", key]);
    const amount = typeof value === "number" ? value : binarySize(value);
    return amount ? { owner, key, amount } : undefined;
  };
  const usual = stated(monitor, name) ?? stated(prometheus, name);
  const enforced = stated(prometheus, `enforced${name.charAt(0).toUpperCase()}${name.slice(1)}`);
  return enforced && enforced.amount < (usual?.amount ?? Infinity) ? enforced : usual;
}

export function* limitProblems(prometheus: StackObject, stack: RenderedStack): Generator<Problem> {
  const monitors = Object.entries(CLUSTER_MONITORS).flatMap(([ending, targets]) =>
    stack.ofKind("ServiceMonitor").flatMap((monitor) => (monitor.name.endsWith(ending) ? [{ monitor, targets }] : [])),
  );
  for (const [name, roomy] of Object.entries(ROOMY)) {
    const capped = monitors.flatMap(({ monitor, targets }) => {
      const limit = limitOn(monitor, prometheus, name);
      return limit && limit.amount < roomy ? [{ ...limit, targets }] : [];
    });
    for (const { owner, key, targets } of capped) {
      const alike = capped.filter((one) => one.owner === owner && one.key === key).map((one) => one.targets);
      if (alike[0] !== targets) continue;
      const enough = name === "bodySizeLimit" ? `${roomy / 2 ** 20}MiB` : figure(roomy);
      const instead = name === "sampleLimit" ? "set metrics.sampleLimit" : `set ${name} on their own monitors`;
      yield warning(
        owner,
        `Its ${key} of ${shown(read(owner.body, ["spec", key]))} caps ${alike.join(", ")}. Once over it, their scrapes fail whole, and the cluster's own alerts go blind.`,
        `Remove it, or raise it to ${enough}. To limit applications, ${instead}.`,
      );
    }
  }
}
