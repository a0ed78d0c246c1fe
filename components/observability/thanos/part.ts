import type { Part, Status } from "../../contracts/part";
import { THANOS_METRICS, THANOS_TARGETS } from "../../contracts/stack-metrics";
import { timeseries } from "../common/panels";
import { perSecond } from "../common/queries";
import { THANOS_HEALTH } from "./health";
import type { ThanosSite } from "./options";
import { sidecarValues } from "./sidecar";

const { sidecar, compactor, all } = THANOS_TARGETS;
const { uploads, bucketFailures, halted, passes } = THANOS_METRICS;

const status = (): Status => ({
  targets: { Thanos: all },
  panels: [
    timeseries({
      title: "Thanos uploads",
      description: "Blocks that each Prometheus has sent to the bucket in four hours. Two or more is usual.",
      unit: "short",
      width: 8,
      queries: [{ expr: `sum by (pod) (increase(${uploads}{${sidecar}}[4h]))`, legend: "{{pod}}" }],
    }),
    timeseries({
      title: "Thanos compactor",
      description: "Passes finished in an hour. Each compacts, downsamples and applies retention. A halt ends them.",
      unit: "short",
      width: 8,
      queries: [
        { expr: `sum(increase(${passes}{${compactor}}[1h]))`, legend: "passes" },
        { expr: `max(${halted}{${compactor}})`, legend: "halted" },
      ],
    }),
    timeseries({
      title: "Thanos bucket failures",
      description: "Requests to the bucket that fail in a second.",
      unit: "cps",
      width: 8,
      queries: [{ expr: perSecond(bucketFailures, all, "job"), legend: "{{job}}" }],
    }),
  ],
});

export const THANOS: Part<ThanosSite> = {
  stage: "watch",
  isOn: (site) => site.longTermMetrics,
  isOptIn: true,
  guardedPods: ["thanos"],
  health: [THANOS_HEALTH],
  status,
  chartValues: sidecarValues,
};
