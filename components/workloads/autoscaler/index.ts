export { Autoscaler, type AutoscalerArgs } from "./autoscaler";
export type { AutoscalerMetric, AutoscalerSpec, GaugeMetric, LogMetric, QueryMetric, RateMetric } from "./spec";
