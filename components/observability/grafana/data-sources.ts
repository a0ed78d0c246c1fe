import { type Address, httpUrl } from "../../support/kubernetes";
import type { Values } from "../../support/values";
import { DEFAULT_TENANT, TENANT_HEADER } from "../logs/addresses";
import { tenantNames, type WithTenants } from "../logs/tenants";
import { isOn, type Signals } from "../parts";
import { LOG_TO_TRACE, traceToLogs, traceToMetrics } from "./links";
import { ALL_TENANTS_UID, DATA_SOURCE_UIDS, tenantUid } from "./uids";

export interface Stores {
  loki: Address;
  tempo: Address;
}

function lokiSource(site: Signals, loki: Address, name: string, uid: string, tenants: string[]): Values {
  return {
    name,
    uid,
    type: "loki",
    access: "proxy",
    url: httpUrl(loki),
    jsonData: {
      httpHeaderName1: TENANT_HEADER,
      ...(isOn(site, "traces") && { derivedFields: [LOG_TO_TRACE] }),
      // The ruler answers for one tenant at a time.
      ...(tenants.length > 1 && { manageAlerts: false }),
    },
    // Grafana takes header values only here. A tenant's name is no secret.
    secureJsonData: { httpHeaderValue1: tenants.join("|") },
  };
}

function tempoSource(site: Signals, tempo: Address, logsUid: string): Values {
  return {
    name: "Tempo",
    uid: DATA_SOURCE_UIDS.tempo,
    type: "tempo",
    access: "proxy",
    url: httpUrl(tempo),
    jsonData: {
      ...(isOn(site, "logs") && { tracesToLogsV2: traceToLogs(logsUid) }),
      ...(isOn(site, "metrics") && {
        tracesToMetrics: traceToMetrics(),
        serviceMap: { datasourceUid: DATA_SOURCE_UIDS.prometheus },
      }),
      nodeGraph: { enabled: true },
    },
  };
}

/** Loki once for each tenant, and Tempo. A trace can link to only one source of logs, so one more reads all tenants. */
export function dataSources(site: WithTenants & Signals, { loki, tempo }: Stores): Values[] {
  const tenants = isOn(site, "logs") ? tenantNames(site) : [];
  const several = tenants.length > 1;
  return [
    ...tenants.map((tenant) =>
      lokiSource(site, loki, tenant === DEFAULT_TENANT ? "Loki" : `Loki (${tenant})`, tenantUid(tenant), [tenant]),
    ),
    ...(several ? [lokiSource(site, loki, "Loki (all tenants)", ALL_TENANTS_UID, tenants)] : []),
    ...(isOn(site, "traces") ? [tempoSource(site, tempo, several ? ALL_TENANTS_UID : DATA_SOURCE_UIDS.loki)] : []),
  ];
}
