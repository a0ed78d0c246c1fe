export { Autoscaler } from "./autoscaler";
export type { AutoscalerMetric, GaugeMetric, LogMetric, QueryMetric, RateMetric } from "./metric-options";
export type { AutoscalerArgs, AutoscalerSpec } from "./options";
