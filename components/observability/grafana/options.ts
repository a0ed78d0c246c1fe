export type GrafanaOptions = object;
