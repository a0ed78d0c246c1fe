import { FOOTPRINTS } from "../../sizes";
import { httpUrl, resources } from "../../support/kubernetes";
import type { Values } from "../../support/values";
import { alertmanagerReplicas, prometheusReplicas } from "../metrics/addresses";
import { isOn } from "../parts";
import type { Site } from "../site";
import { EMPTY_CLUSTER_ROLE } from "./rule-access";
import { RULE_LABEL, TENANT_ANNOTATION } from "./rule-config-map";

const RULES_FOLDER = "/rules";

function destinations({ size }: Site): Values {
  const writers = prometheusReplicas(size).map((replica, index) => [
    `prometheus-${index}`,
    { url: httpUrl(replica, "/api/v1/write") },
  ]);
  return {
    alertmanager_url: alertmanagerReplicas(size)
      .map((replica) => httpUrl(replica))
      .join(","),
    remote_write: { enabled: true, clients: Object.fromEntries(writers) },
  };
}

/** The ruler: a sidecar copies each rule ConfigMap into its tenant's folder, where it reads them. */
export function rulerValues(site: Site): Values {
  return {
    loki: {
      rulerConfig: {
        storage: { type: "local", local: { directory: RULES_FOLDER } },
        rule_path: "/var/loki/rules-temp",
        enable_sharding: true,
        external_labels: { env: site.environment },
        ...(isOn(site, "metrics") && destinations(site)),
      },
    },
    rbac: { useExistingRole: EMPTY_CLUSTER_ROLE },
    sidecar: {
      resources: resources(FOOTPRINTS.configSidecar),
      rules: {
        enabled: true,
        label: RULE_LABEL.name,
        labelValue: RULE_LABEL.value,
        folder: RULES_FOLDER,
        folderAnnotation: TENANT_ANNOTATION,
        resource: "configmap",
      },
    },
  };
}
