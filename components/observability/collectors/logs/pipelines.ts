import { mergeValues, type Values } from "../../../../lib/values";
import { GATEWAY } from "../../../contracts/addresses";
import { collectsEvents, type EventsSite } from "../events/options";
import { eventsConfig } from "../events/pipeline";
import { listenOn } from "../shared/common";
import { lokiDelivery } from "./delivery";
import { FARGATE_LOG_LABELS } from "./fargate-logs";
import type { LogPipelineSite } from "./options";
import { logProcessors } from "./parsing";

/**
 * The gateway's pipelines for Fargate's lines, events and OTLP logs. It supplies `otlp` and `k8s_attributes`, and
 * whatever `copies` names.
 */
export function gatewayLogConfig(site: LogPipelineSite & EventsSite, copies: string[]): Values {
  const { config, exporters: toLoki } = lokiDelivery(site, "gateway");
  const exporters = [...toLoki, ...copies];
  const otlp = logProcessors(site, "otlp");
  // Alloy puts its labels on each record, and Loki indexes only those of the resource.
  const fargate = { "groupbyattrs/fargate": { keys: FARGATE_LOG_LABELS }, ...logProcessors(site, "fargate") };
  const events = collectsEvents(site) ? eventsConfig(Object.keys(otlp), exporters) : undefined;
  return mergeValues(config, events, {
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
