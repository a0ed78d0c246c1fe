import type { Part } from "../../contracts/part";
import { isOn } from "../../contracts/signals";
import { CRON_JOB_RULES } from "./alerts";
import { jobsDashboard } from "./dashboard";

export const JOBS: Part = {
  stage: "watch",
  isOn: (site) => isOn(site, "metrics"),
  rules: { "cron-jobs": CRON_JOB_RULES },
  dashboards: (site) => ({ jobs: jobsDashboard(site) }),
};
