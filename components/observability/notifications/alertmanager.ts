import { SIZES } from "../../sizes";
import { claimSpec, resources, spreadOverZones } from "../../support/kubernetes";
import type { Values } from "../../support/values";
import type { Site } from "../site";

/** The `alertmanager` section of kube-prometheus-stack. */
export function alertmanagerValues({ size, storageClass }: Site): Values {
  const { replicas, footprint, diskGiB } = SIZES[size].alertmanager;
  return {
    podDisruptionBudget: { enabled: replicas > 1 },
    alertmanagerSpec: {
      replicas,
      resources: resources(footprint),
      storage: { volumeClaimTemplate: { spec: claimSpec(storageClass, diskGiB) } },
      topologySpreadConstraints: spreadOverZones({ "app.kubernetes.io/name": "alertmanager" }),
    },
  };
}
