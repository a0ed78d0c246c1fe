import { MONITORING_NAMESPACE } from "../../contracts/kubernetes";
import { IN_STACK } from "../../contracts/stack-metrics";

/** For alerts whose expression keeps no label. Routes and inhibitions go by namespace. */
export const STACK_LABELS = { namespace: MONITORING_NAMESPACE };

/** A first `up` installs releases in two rounds, each of which may take Helm's 15 minutes, and pods then settle. */
const INSTALL_SECONDS = 45 * 60;

/** The namespace's age survives a restart of Prometheus. If it is unknown, nothing is held back. */
export const onceInstalled = (condition: string): string =>
  `(${condition})\nunless on () (time() - kube_namespace_created{${IN_STACK}} < ${INSTALL_SECONDS})`;

/** One series with no labels, so that a fault which changes its form stays one alert and keeps its timer. */
export const anyOf = (...conditions: string[]): string => `count(\n  ${conditions.join("\n  or ")}\n)`;

/** A pod that is pending or deleted is no target at all, so `up == 0` would miss it. */
export const noneAnswers = (targets: string): string => `absent(up{${targets}} == 1)`;

export const statefulSets = (names: string): { ready: string; wanted: string } => ({
  ready: `kube_statefulset_status_replicas_ready{${IN_STACK}, statefulset=~"${names}"}`,
  wanted: `kube_statefulset_replicas{${IN_STACK}, statefulset=~"${names}"}`,
});

/** The workloads of these names that should have a ready pod and have none. */
export function noneReady(names: string): string[] {
  const { ready, wanted } = statefulSets(names);
  const deployments = `{${IN_STACK}, deployment=~"${names}"}`;
  return [
    `(${ready} == 0 and ${wanted} > 0)`,
    `(kube_deployment_status_replicas_available${deployments} == 0 and kube_deployment_spec_replicas${deployments} > 0)`,
  ];
}

/**
 * One of the counters rose within the window. A counter that is born at its first failure shows no `increase`, so a
 * value also counts if it differs from the last one before the window. That looks far back, to bridge missed scrapes.
 */
export function rose(counters: string[], targets: string, window: string, by: string[] = []): string {
  const terms = counters.flatMap((counter) => {
    const series = `${counter}{${targets}}`;
    return [
      `increase(${series}[${window}]) > 0`,
      `(${series} > 0 unless ${series} == last_over_time(${series}[6h] offset ${window}))`,
    ];
  });
  return `group by (${["namespace", ...by].join(", ")}) (\n  ${terms.join("\n  or ")}\n)`;
}

export const replicasWanted = (statefulSet: string): string => `max(${statefulSets(statefulSet).wanted})`;
