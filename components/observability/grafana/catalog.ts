import { createHash } from "node:crypto";
import type { Values } from "../../../lib/values";
import { DATA_SOURCE_UIDS } from "../../contracts/data-sources";
import { resources } from "../../contracts/kubernetes";
import { HELPER } from "../../contracts/sizes";
import type { CatalogDashboard } from "./dashboard-options";
import type { GrafanaOptions } from "./options";

const PROVIDER = "grafana-com";

/** Authors' placeholders are DS_ and the name of their own data source. The chart gives each pattern to `sed -E`. */
const USUAL_INPUTS = Object.entries({
  PROM: DATA_SOURCE_UIDS.prometheus,
  LOKI: DATA_SOURCE_UIDS.loki,
  TEMPO: DATA_SOURCE_UIDS.tempo,
}).map(([word, value]) => ({ name: `DS_[A-Z0-9_-]*${word}[A-Z0-9_-]*`, value }));

function download({ id, revision, dataSources = {} }: CatalogDashboard): Values {
  // The longest first, since the chart also replaces a name that only begins another.
  const stated = Object.entries(dataSources)
    .toSorted(([a], [b]) => b.length - a.length)
    .map(([name, value]) => ({ name, value }));
  // With a list here the chart pipes curl into sed, so a failed download does not keep Grafana from starting.
  return { gnetId: id, revision, datasource: [...stated, ...USUAL_INPUTS] };
}

/** The chart's values for dashboards from grafana.com. */
export function catalogValues({ dashboards }: GrafanaOptions): Values {
  const wanted = dashboards.filter((entry): entry is CatalogDashboard => !("json" in entry));
  if (wanted.length === 0) return {};
  // Downloads stay on the volume. Each set has its own folder, so that a dashboard taken off the list goes away.
  const ids = wanted.map(({ id }) => id).toSorted((a, b) => a - b);
  const path = `/var/lib/grafana/dashboards/${createHash("sha256").update(ids.join()).digest("hex").slice(0, 8)}`;
  return {
    dashboardProviders: {
      "dashboardproviders.yaml": {
        apiVersion: 1,
        providers: [{ name: PROVIDER, orgId: 1, folder: "grafana.com", type: "file", options: { path } }],
      },
    },
    dashboards: { [PROVIDER]: Object.fromEntries(wanted.map((entry) => [`id-${entry.id}`, download(entry)])) },
    // The chart's default skips the check of the server's certificate, and hides errors.
    defaultCurlOptions: "-sSf",
    downloadDashboards: { resources: resources(HELPER) },
  };
}
