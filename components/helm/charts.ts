export interface ChartPin {
  chart: string;
  version: string;
  repository: string;
}

/**
 * Every chart the project installs. Nothing else states a chart's version.
 * Renovate reads this as text, so each pin has its three fields in this order, as literals.
 */
export const CHARTS = {
  kubePrometheusStack: {
    chart: "kube-prometheus-stack",
    version: "88.5.3",
    repository: "https://prometheus-community.github.io/helm-charts",
  },
  prometheusAdapter: {
    chart: "prometheus-adapter",
    version: "5.3.0",
    repository: "https://prometheus-community.github.io/helm-charts",
  },
  pushgateway: {
    chart: "prometheus-pushgateway",
    version: "3.8.0",
    repository: "https://prometheus-community.github.io/helm-charts",
  },
  blackbox: {
    chart: "prometheus-blackbox-exporter",
    version: "11.17.2",
    repository: "https://prometheus-community.github.io/helm-charts",
  },
  thanos: { chart: "thanos", version: "1.24.1", repository: "https://stevehipwell.github.io/helm-charts/" },
  loki: { chart: "loki", version: "18.11.0", repository: "https://grafana-community.github.io/helm-charts" },
  tempo: { chart: "tempo", version: "2.2.4", repository: "https://grafana-community.github.io/helm-charts" },
  tempoDistributed: {
    chart: "tempo-distributed",
    version: "3.3.0",
    repository: "https://grafana-community.github.io/helm-charts",
  },
  collector: {
    chart: "opentelemetry-collector",
    version: "0.170.0",
    repository: "https://open-telemetry.github.io/opentelemetry-helm-charts",
  },
  alloy: { chart: "alloy", version: "1.11.1", repository: "https://grafana.github.io/helm-charts" },
  metricsServer: {
    chart: "metrics-server",
    version: "3.13.1",
    repository: "https://kubernetes-sigs.github.io/metrics-server/",
  },
  clusterAutoscaler: {
    chart: "cluster-autoscaler",
    version: "9.59.0",
    repository: "https://kubernetes.github.io/autoscaler",
  },
} as const satisfies Record<string, ChartPin>;

export const RELEASE_NAMES = [
  "kube-prometheus-stack",
  "loki",
  "tempo",
  "otel-agent",
  "otel-gateway",
  "fargate-logs",
  "prometheus-adapter",
  "pushgateway",
  "metrics-server",
  "cluster-autoscaler",
  "thanos",
  "blackbox",
] as const;

export type ReleaseName = (typeof RELEASE_NAMES)[number];
