import { read } from "../../../lib/tree";
import { chartOf, effectiveRetention } from "../../effective";
import { fault } from "../../effective/config";
import { isOurThanosChart } from "../../effective/thanos";
import type { Breach, Rule } from "../../model/types";

/** `retention-metrics` sees one release at a time, and lets a Prometheus that uploads keep less than the floor. */
export const longTermStore: Rule = {
  name: "retention-metrics-long-term",
  level: "mandatory",
  scope: "stack",
  description: "A Prometheus that leaves its metrics to Thanos has a Thanos that serves them.",
  *resource(resource, { resources }): Iterable<Breach> {
    if (!effectiveRetention(resource).some(({ isUploaded }) => isUploaded)) return;
    const serves = resources
      .filter((other) => chartOf(other) === "thanos" && isOurThanosChart(other.inputs.values))
      .some(({ inputs }) => read(inputs, ["values", "storeGateway", "enabled"]) !== false);
    if (!serves)
      yield fault(
        ["values", "prometheus", "prometheusSpec", "thanos"],
        "uploads metrics that no Store Gateway of this stack reads back. Set metrics.longTerm, and leave storeGateway enabled.",
      );
  },
};
