import { FOOTPRINTS } from "../../sizes";
import { httpUrl, resources } from "../../support/kubernetes";
import type { Values } from "../../support/values";
import { alertmanagerReplicas, prometheusReplicas } from "../metrics/addresses";
import type { Site } from "../site";
import { DEFAULT_TENANT } from "./addresses";

const RULES_FOLDER = "/rules";

/** The ruler: a sidecar copies ConfigMaps labelled `loki_rule` into the default tenant's folder, where it reads them. */
export function rulerValues({ size }: Site): Values {
  const writers = prometheusReplicas(size).map((replica, index) => [
    `prometheus-${index}`,
    { url: httpUrl(replica, "/api/v1/write") },
  ]);
  return {
    loki: {
      rulerConfig: {
        storage: { type: "local", local: { directory: RULES_FOLDER } },
        rule_path: "/var/loki/rules-temp",
        enable_sharding: true,
        alertmanager_url: alertmanagerReplicas(size)
          .map((replica) => httpUrl(replica))
          .join(","),
        remote_write: { enabled: true, clients: Object.fromEntries(writers) },
      },
    },
    rbac: { namespaced: true },
    sidecar: {
      resources: resources(FOOTPRINTS.configSidecar),
      rules: {
        enabled: true,
        label: "loki_rule",
        labelValue: "1",
        folder: `${RULES_FOLDER}/${DEFAULT_TENANT}`,
        resource: "configmap",
      },
    },
  };
}
