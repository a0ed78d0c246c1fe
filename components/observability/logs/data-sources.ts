import type { Values } from "../../../lib/values";
import { ALL_TENANTS_UID, atClick, DATA_SOURCE_UIDS, tenantUid } from "../../contracts/data-sources";
import { httpUrl } from "../../contracts/kubernetes";
import { LOG_TRACE_ID } from "../../contracts/log-labels";
import { isOn } from "../../contracts/signals";
import { DEFAULT_TENANT, TENANT_HEADER, tenantNames } from "../../contracts/tenants";
import { logsMode, type LogsSite } from "./options";

const LOG_TO_TRACE: Values = {
  name: "TraceID",
  matcherType: "label",
  matcherRegex: LOG_TRACE_ID,
  datasourceUid: DATA_SOURCE_UIDS.tempo,
  url: atClick("__value.raw"),
  urlDisplayLabel: "View trace",
};

function lokiSource(site: LogsSite, name: string, uid: string, tenants: string[]): Values {
  return {
    name,
    uid,
    type: "loki",
    access: "proxy",
    url: httpUrl(site.addresses.loki.query),
    jsonData: {
      httpHeaderName1: TENANT_HEADER,
      ...(isOn(site, "traces") && { derivedFields: [LOG_TO_TRACE] }),
      // The ruler answers for one tenant at a time, and only a monolith serves both it and queries.
      ...((tenants.length > 1 || logsMode(site) !== "monolithic") && { manageAlerts: false }),
    },
    // Grafana takes header values only here. A tenant's name is no secret.
    secureJsonData: { httpHeaderValue1: tenants.join("|") },
  };
}

/** One for each tenant. A trace can link to only one source of logs, so one more reads all tenants. */
export function lokiSources(site: LogsSite): Values[] {
  const tenants = tenantNames(site);
  const nameOf = (tenant: string): string => (tenant === DEFAULT_TENANT ? "Loki" : `Loki (${tenant})`);
  return [
    ...tenants.map((tenant) => lokiSource(site, nameOf(tenant), tenantUid(tenant), [tenant])),
    ...(tenants.length > 1 ? [lokiSource(site, "Loki (all tenants)", ALL_TENANTS_UID, tenants)] : []),
  ];
}
