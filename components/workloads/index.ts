export * from "./autoscaler";
export * from "./demo";
export * from "./jobs";
export type { LabelMatch, LabelMatchers } from "./shared/matchers";
export { SLO_METRICS } from "./slo/metrics";
export type { SloArgs, SloCounter, SloHistogram, SloSpec } from "./slo/options";
export { Slo } from "./slo/slo";
