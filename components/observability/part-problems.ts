import { type LogsMode, type Size, SIZES } from "../sizes";
import type { Path } from "../support/values";
import type { AutoscalerSpec } from "../workloads/autoscaler/spec";
import type { SloSpec } from "../workloads/slo/spec";
import { installs, isOn, onEks, type Parts, SIGNALS } from "./parts";
import type { LogsOptions, Site, TracesOptions } from "./site";

/** What decides whether the parts of a stack fit together. */
export interface PartChoices extends Parts {
  size?: Size;
  eks?: boolean;
  logs?: LogsOptions & { store?: unknown };
  traces?: TracesOptions & { store?: unknown };
  grafana?: Pick<Site["grafana"], "loadBalancer">;
  slos?: SloSpec[];
  autoscalers?: AutoscalerSpec[];
}

type Problems = Generator<[Path, string]>;

const needs = (what: string, setting: string): string =>
  `needs ${what}, but ${setting} is false. Remove one of the two.`;

export function logsMode({ size = "small", logs }: PartChoices): LogsMode {
  return logs?.mode ?? (logs?.store ? SIZES[size].loki.mode : "monolithic");
}

/** Settings that read from a part which is left out, each with its path and the rest of a sentence about it. */
export function* absentPartProblems(choices: PartChoices): Problems {
  const metrics = isOn(choices, "metrics");
  if (!SIGNALS.some((signal) => isOn(choices, signal)))
    yield [
      ["metrics", "enabled"],
      "leaves no signal, since logs.enabled and traces.enabled are false too. Turn one on.",
    ];
  for (const [index, slo] of (choices.slos ?? []).entries()) {
    if (!metrics) yield [["slos", index], needs("Prometheus", "metrics.enabled")];
    else if (!slo.counter && !slo.histogram && !isOn(choices, "traces"))
      yield [["slos", index], needs("span metrics unless it has a counter or a histogram", "traces.enabled")];
  }
  for (const [index, autoscaler] of (choices.autoscalers ?? []).entries()) {
    for (const [place, metric] of (autoscaler.metrics ?? []).entries()) {
      const path = ["autoscalers", index, "metrics", place];
      if (!metrics) yield [path, needs("Prometheus", "metrics.enabled")];
      else if (!installs(choices, "metricsAdapter"))
        yield [path, needs("the stack's prometheus-adapter", "install.metricsAdapter")];
      else if ("logField" in metric && !isOn(choices, "logs")) yield [path, needs("Loki", "logs.enabled")];
    }
  }
  if (metrics || !isOn(choices, "logs")) return;
  if (choices.logs?.alerts?.length) yield [["logs", "alerts"], needs("Alertmanager", "metrics.enabled")];
  if (choices.logs?.recordingRules?.length) yield [["logs", "recordingRules"], needs("Prometheus", "metrics.enabled")];
}

/** Settings that need a bucket or EKS, in a stack that has none. */
export function* placementProblems(choices: PartChoices): Problems {
  const { size = "small", logs, traces } = choices;
  const shared = "needs a bucket that its pods share, and this stack has none.";
  if (isOn(choices, "logs") && !logs?.store) {
    if (logsMode(choices) !== "monolithic")
      yield [["logs", "mode"], `"${logsMode(choices)}" ${shared} Use monolithic.`];
    else if (SIZES[size].loki.replicationFactor > 1)
      yield [["size"], `"${size}" runs several Lokis, so it ${shared} Use a smaller size.`];
  }
  if (isOn(choices, "traces") && !traces?.store && traces?.mode === "distributed")
    yield [["traces", "mode"], `"distributed" ${shared} Use monolithic.`];
  if (!onEks(choices) && choices.grafana?.loadBalancer)
    yield [["grafana", "loadBalancer"], "needs EKS. Remove it, and open Grafana with a port-forward."];
}
