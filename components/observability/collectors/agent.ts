import { SIZES } from "../../sizes";
import {
  type Address,
  MONITORING_NAMESPACE,
  NOT_ON_FARGATE,
  resources,
  RESTRICTED_CONTAINER,
} from "../../support/kubernetes";
import { mergeValues, type Values } from "../../support/values";
import type { Site } from "../site";
import { COLLECTOR_VALUES, lokiExporter, podMetadata, STORAGE_FOLDER } from "./common";
import { logLabels } from "./log-labels";

const POD_LOGS = "/var/log/pods";

/** otel-agent: reads container logs on each EC2 node and sends them to Loki. */
export function agentValues(site: Site, loki: Address): Values {
  return mergeValues(COLLECTOR_VALUES, {
    fullnameOverride: "otel-agent",
    mode: "daemonset",
    resources: resources(SIZES[site.size].agent),
    priorityClassName: "system-node-critical",
    tolerations: [{ operator: "Exists" }],
    affinity: NOT_ON_FARGATE,
    ports: { otlp: { enabled: false }, "otlp-http": { enabled: false } },
    // Root owns the node's log files.
    securityContext: { ...RESTRICTED_CONTAINER, runAsUser: 0, runAsGroup: 0 },
    extraVolumes: [
      { name: "pod-logs", hostPath: { path: POD_LOGS } },
      { name: "checkpoints", hostPath: { path: STORAGE_FOLDER, type: "DirectoryOrCreate" } },
    ],
    extraVolumeMounts: [
      { name: "pod-logs", mountPath: POD_LOGS, readOnly: true },
      { name: "checkpoints", mountPath: STORAGE_FOLDER },
    ],
    alternateConfig: agentConfig(site, loki),
  });
}

function agentConfig({ environment }: Site, loki: Address): Values {
  return {
    receivers: {
      file_log: {
        include: [`${POD_LOGS}/*/*/*.log`],
        // Its own complaints about Loki would otherwise become more lines for Loki.
        exclude: [`${POD_LOGS}/${MONITORING_NAMESPACE}_otel-agent-*/*/*.log`],
        start_at: "beginning",
        storage: "file_storage",
        include_file_path: true,
        include_file_name: false,
        retry_on_failure: { enabled: true, max_elapsed_time: "0s" },
        operators: [{ type: "container" }],
      },
    },
    processors: {
      k8s_attributes: {
        filter: { node_from_env_var: "OTEL_K8S_NODE_NAME" },
        ...podMetadata([{ from: "resource_attribute", name: "k8s.pod.uid" }]),
      },
      "transform/labels": logLabels(environment),
    },
    exporters: { "otlp_http/loki": lokiExporter(loki) },
    service: {
      pipelines: {
        logs: {
          receivers: ["file_log"],
          processors: ["memory_limiter", "k8s_attributes", "transform/labels"],
          exporters: ["otlp_http/loki"],
        },
      },
    },
  };
}
