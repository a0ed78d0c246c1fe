import type { Address } from "../../../support/kubernetes";
import { mergeValues, type Values } from "../../../support/values";
import type { Site } from "../../site";
import { GATEWAY } from "../addresses";
import { listenOn } from "../common";
import { FARGATE_LOG_LABELS } from "../fargate-logs";
import { lokiDelivery } from "./delivery";
import { logProcessors } from "./parsing";

/** The gateway's pipelines for Fargate's lines and applications' OTLP logs. It supplies `otlp` and `k8s_attributes`. */
export function gatewayLogConfig(site: Site, loki: Address): Values {
  const { config, exporters } = lokiDelivery(site, loki, "gateway");
  const otlp = logProcessors(site, "otlp");
  // Alloy puts its labels on each record, and Loki indexes only those of the resource.
  const fargate = { "groupbyattrs/fargate": { keys: FARGATE_LOG_LABELS }, ...logProcessors(site, "fargate") };
  return mergeValues(config, {
    receivers: { "otlp/fargate": { protocols: { http: { endpoint: listenOn(GATEWAY.containerLogs.port) } } } },
    processors: { ...otlp, ...fargate },
    service: {
      pipelines: {
        logs: {
          receivers: ["otlp"],
          processors: ["memory_limiter", "k8s_attributes", ...Object.keys(otlp)],
          exporters,
        },
        "logs/fargate": {
          receivers: ["otlp/fargate"],
          processors: ["memory_limiter", ...Object.keys(fargate)],
          exporters,
        },
      },
    },
  });
}
