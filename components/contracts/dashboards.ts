/** Grafana's sidecar loads the ConfigMaps with this label, in any namespace. */
export const DASHBOARD_LABELS = { grafana_dashboard: "1" };

/** Names the Grafana folder of a ConfigMap's dashboards. Without it they are at the top. */
export const FOLDER_ANNOTATION = "eks-observability/folder";
