import type { Values } from "../../../lib/values";
import { resources } from "../../contracts/kubernetes";
import type { Site } from "../../contracts/site";
import { FOOTPRINTS } from "./sizes";

/**
 * Helm installs CRDs once and never upgrades them, so the chart has a hook that applies them before each install,
 * upgrade and rollback. By default its images would be the newest busybox and the cluster's own kubectl, which no mirror
 * could hold in advance.
 */
export function crdValues({ install }: Site): Values {
  if (install?.crdUpgrades === false) return {};
  const upgradeJob = {
    enabled: true,
    // Helm itself owns the fields of the CRDs that it installed.
    forceConflicts: true,
    image: { busybox: { tag: "1.37.0" }, kubectl: { tag: "v1.36.3" } },
    resources: resources(FOOTPRINTS.crdUpgrade),
  };
  return { crds: { upgradeJob } };
}
