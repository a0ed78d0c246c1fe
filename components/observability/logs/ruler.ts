import type { Values } from "../../../lib/values";
import { urlOf } from "../../contracts/connection";
import { resources } from "../../contracts/kubernetes";
import { RULE_LABEL, TENANT_ANNOTATION } from "../../contracts/log-rules";
import { collects } from "../../contracts/signals";
import type { Site } from "../../contracts/site";
import { CONFIG_SIDECAR } from "../../contracts/sizes";
import { EMPTY_CLUSTER_ROLE } from "./rule-access";

const RULES_FOLDER = "/rules";

function destinations({ connections }: Site): Values {
  const writers = connections.metrics.replicas.map((replica, index) => [
    `prometheus-${index}`,
    { url: urlOf(replica, "/api/v1/write") },
  ]);
  return {
    alertmanager_url: connections.alerts.replicas.map((replica) => urlOf(replica)).join(","),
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
        ...(collects(site, "metrics") && destinations(site)),
      },
    },
    rbac: { useExistingRole: EMPTY_CLUSTER_ROLE },
    sidecar: {
      resources: resources(CONFIG_SIDECAR),
      // A tenant's files share a folder, where two teams' rules.yaml would write over each other.
      enableUniqueFilenames: true,
      rules: {
        enabled: true,
        searchNamespace: "ALL",
        label: RULE_LABEL.name,
        labelValue: RULE_LABEL.value,
        folder: RULES_FOLDER,
        folderAnnotation: TENANT_ANNOTATION,
        resource: "configmap",
      },
    },
  };
}
