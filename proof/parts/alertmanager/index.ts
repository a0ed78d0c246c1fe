import { CHARTS } from "../../../components/helm/charts";
import type { Part } from "../../kit/part";

export const ALERTMANAGER: Part = {
  charts: [CHARTS.kubePrometheusStack.chart],
  checks: () => import("./checks.js"),
  probes: () => import("./probes.js"),
};
