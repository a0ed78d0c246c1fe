import type { Part } from "../../contracts/part";
import { isOn } from "../../contracts/signals";
import { slosDashboard } from "./dashboard";

export const SLOS: Part = {
  stage: "watch",
  isOn: (site) => isOn(site, "metrics"),
  dashboards: (site) => ({ slos: slosDashboard(site) }),
};
