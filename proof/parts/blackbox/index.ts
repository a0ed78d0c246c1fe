import { CHARTS } from "../../../components/helm/charts";
import type { Part } from "../../kit/part";

export const BLACKBOX: Part = {
  charts: [CHARTS.blackbox.chart],
  checks: () => import("./checks.js"),
  probes: () => import("./probes.js"),
};
