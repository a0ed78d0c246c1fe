export type MetricsOptions = object;
