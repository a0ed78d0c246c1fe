import { CHARTS } from "../../../components/helm/charts";
import type { Part } from "../../kit/part";

export const ADAPTER: Part = {
  charts: [CHARTS.prometheusAdapter.chart],
  checks: () => import("./checks.js"),
  probes: () => import("./probes.js"),
};
