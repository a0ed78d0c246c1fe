import { isTrue, listOf, mapAt, mapsIn, read } from "../../../lib/tree";
import { error, type Problem, warning } from "../../part-api/check/rule";
import type { Process } from "../../part-api/rendered/configs";
import type { RenderedStack } from "../../part-api/rendered/stack";
import { bareTypeOf, started, typeOf } from "./config";

/** The chart defines these for everyone. */
const CHART_DEFAULTS = /^(debug|otlp|jaeger|zipkin|prometheus|batch|memory_limiter|health_check)$/;
/** Receivers that watch the whole cluster. */
const SINGLETONS = /^k8s(cluster|objects|events)$/;
/** The receivers that each of the chart's presets is for. */
const PRESETS = {
  logsCollection: /^filelog$/,
  hostMetrics: /^hostmetrics$/,
  kubeletMetrics: /^kubeletstats$/,
  clusterMetrics: /^k8scluster$/,
  kubernetesEvents: /^k8s(objects|events)$/,
};

/** Whether what an exporter sends to a port of its own collector enters a pipeline that has that exporter. */
export function feedsItself(config: unknown, exporter: string, signal: string | undefined, port: unknown): boolean {
  const listens = (id: unknown): boolean =>
    [...mapsIn(read(config, ["receivers", String(id), "protocols"]))].some(([, { endpoint }]) =>
      String(endpoint).endsWith(`:${String(port)}`),
    );
  return Object.entries(mapAt(config, ["service", "pipelines"])).some(
    ([name, pipeline]) =>
      typeOf(name) === signal &&
      listOf(read(pipeline, ["exporters"])).includes(exporter) &&
      listOf(read(pipeline, ["receivers"])).some(listens),
  );
}

/** A configuration that starts, and does not do what it was written for. */
export function* purposeProblems({ config, pods }: Process, stack: RenderedStack): Generator<Problem> {
  const { owner, replicas, controller } = pods;
  for (const section of ["receivers", "processors", "exporters", "extensions"]) {
    const used = new Map(started(config?.value, section));
    const idle = Object.keys(mapAt(config?.value, [section])).filter((id) => !used.has(id) && !CHART_DEFAULTS.test(id));
    const list = section === "extensions" ? "service.extensions" : `the ${section} of a pipeline`;
    if (idle.length > 0)
      yield warning(owner, `The collector never starts ${idle.join(", ")}.`, `Add each to ${list}, or remove it.`);
  }
  const receivers = started(config?.value, "receivers");
  for (const [id, settings] of replicas > 1 || controller === "DaemonSet" ? receivers : [])
    if (SINGLETONS.test(bareTypeOf(id)) && !settings.k8s_leader_elector)
      yield warning(
        owner,
        `Each of its pods runs ${id} with no leader election, so all that it collects arrives once for each pod.`,
        "Give the receiver a k8s_leader_elector extension, or run it in a collector of one replica.",
      );
  const values = stack.releases.find(({ urn }) => urn === owner.urn)?.values;
  for (const [preset, type] of Object.entries(PRESETS))
    if (isTrue(read(values, ["presets", preset, "enabled"])) && !receivers.some(([id]) => type.test(bareTypeOf(id))))
      yield error(
        owner,
        `The preset ${preset} has no effect: the chart puts its receiver in no pipeline of this ${controller}.`,
        "Turn it off here. Use it on a collector whose mode and pipelines the preset is made for.",
      );
}
