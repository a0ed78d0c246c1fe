import type { Values } from "../../support/values";
import type { Site } from "../site";

export function upstreamAlertValues(site: Site): Values {
  void site;
  return {};
}
