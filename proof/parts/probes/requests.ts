import { selects } from "../../../lib/label-selectors";
import { listOf, mapsAt, read, textAt } from "../../../lib/tree";
import type { Values } from "../../../lib/values";
import type { StackObject } from "../../part-api/rendered/objects";
import { proberOf, serviceAt } from "../../part-api/rendered/probers";
import type { Service } from "../../part-api/rendered/services";
import type { RenderedStack } from "../../part-api/rendered/stack";
import { configurationsOf } from "../metrics/scrapes";

/** What Prometheus asks of a prober. */
export interface ProbeRequest {
  owner: StackObject;
  /** How a finding opens. */
  name: string;
  service?: Service;
  path: string;
  /** Empty where a label gives it. */
  module?: string;
  targets: unknown[];
}

function ofProbe(owner: StackObject, stack: RenderedStack): ProbeRequest {
  const { spec } = owner.body;
  const parameter = mapsAt(spec, ["params"]).find(({ name }) => name === "module");
  const listed = read(spec, ["targets", "staticConfig"]);
  return {
    owner,
    name: "It",
    service: proberOf(owner, stack),
    path: textAt(spec, ["prober", "path"]) ?? "/probe",
    module: textAt(spec, ["module"]) || textAt(parameter, ["values", 0]),
    targets: read(listed, ["relabelingConfigs"]) ? [] : listOf(read(listed, ["static"])),
  };
}

/** A scrape config, in Prometheus's spelling or the operator's, that sends its targets to another address. */
function ofJob(owner: StackObject, job: Values, stack: RenderedStack): ProbeRequest[] {
  const steps = mapsAt(job, [job.relabelings ? "relabelings" : "relabel_configs"]);
  const writes = (label: string): Values[] => steps.filter((step) => (step.target_label ?? step.targetLabel) === label);
  const groups = mapsAt(job, [job.staticConfigs ? "staticConfigs" : "static_configs"]);
  const [target, ...more] = writes("__param_target");
  const isLabelled = (label: string): boolean => JSON.stringify([steps, groups]).includes(label);
  if (!target || isLabelled("__metrics_path__")) return [];
  const isCopied =
    more.length === 0 &&
    !target.regex &&
    !target.replacement &&
    String(target.source_labels ?? target.sourceLabels) === "__address__";
  const request = {
    owner,
    name: job.job_name ? `The job ${String(job.job_name)}` : "It",
    service: serviceAt(writes("__address__").at(-1)?.replacement, owner, stack),
    path: String(job.metrics_path ?? job.metricsPath ?? "/metrics"),
    module: isLabelled("__param_module") ? "" : textAt(job, ["params", "module", 0]),
    targets: isCopied ? groups.flatMap(({ targets }) => listOf(targets)) : [],
  };
  return [request];
}

function ofMonitor(owner: StackObject, stack: RenderedStack): ProbeRequest[] {
  const { spec } = owner.body;
  return mapsAt(spec, ["endpoints"])
    .filter(
      ({ params, relabelings }) =>
        read(params, ["target"]) && !/__(param_\w+|address__)/.test(JSON.stringify(relabelings ?? "")),
    )
    .map(({ path, params }) => ({
      owner,
      name: "It",
      service: stack.services.find(
        ({ namespace, labels }) => namespace === owner.namespace && selects(read(spec, ["selector"]), labels),
      ),
      path: String(path ?? "/metrics"),
      module: textAt(params, ["module", 0]),
      targets: listOf(read(params, ["target"])),
    }));
}

export const probeRequests = (stack: RenderedStack): ProbeRequest[] => [
  ...stack.ofKind("Probe").map((owner) => ofProbe(owner, stack)),
  ...stack.ofKind("ServiceMonitor").flatMap((owner) => ofMonitor(owner, stack)),
  ...stack
    .ofKind("ScrapeConfig")
    .flatMap((owner) => mapsAt(owner.body, ["spec"]).flatMap((job) => ofJob(owner, job, stack))),
  ...configurationsOf(stack).flatMap(({ file, whole }) =>
    mapsAt(whole, ["scrape_configs"]).flatMap((job) => ofJob(file.owner, job, stack)),
  ),
];
