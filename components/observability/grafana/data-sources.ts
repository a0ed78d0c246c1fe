import { type Address, httpUrl } from "../../support/kubernetes";
import type { Values } from "../../support/values";
import { DEFAULT_TENANT, TENANT_HEADER } from "../logs/addresses";

/** Dashboards and links refer to data sources by these. The chart itself provisions the first two. */
export const DATA_SOURCE_UIDS = {
  prometheus: "prometheus",
  alertmanager: "alertmanager",
  loki: "loki",
  tempo: "tempo",
} as const;

export interface Stores {
  loki: Address;
  tempo: Address;
}

export function dataSources({ loki, tempo }: Stores): Values[] {
  return [
    {
      name: "Loki",
      uid: DATA_SOURCE_UIDS.loki,
      type: "loki",
      access: "proxy",
      url: httpUrl(loki),
      jsonData: { httpHeaderName1: TENANT_HEADER },
      // Grafana takes header values only here. A tenant's name is no secret.
      secureJsonData: { httpHeaderValue1: DEFAULT_TENANT },
    },
    { name: "Tempo", uid: DATA_SOURCE_UIDS.tempo, type: "tempo", access: "proxy", url: httpUrl(tempo) },
  ];
}
