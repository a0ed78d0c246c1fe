import type * as pulumi from "@pulumi/pulumi";
import type { Values } from "../../../lib/values";
import { GRAFANA_SECRET, OPERATOR_RELEASE } from "../../contracts/addresses";
import { DATA_SOURCE_UIDS } from "../../contracts/data-sources";
import { gibibytes, onStorageNodes, resources, withRole } from "../../contracts/kubernetes";
import { collects } from "../../contracts/signals";
import { CONFIG_SIDECAR } from "../../contracts/sizes";
import { SPAN_METRICS } from "../../contracts/span-metrics";
import { derive, inputAt, mergeLayers } from "../../support/outputs";
import { addressValues } from "./address";
import { catalogValues } from "./catalog";
import { type Credentials, credentialValues } from "./credentials";
import { databaseValues } from "./database";
import { folderValues } from "./folders";
import { isManagedPrometheus } from "./managed-prometheus";
import type { GrafanaOptions, GrafanaSite } from "./options";
import { provisioned, sourceCredentials } from "./own-sources";
import { signOnValues } from "./sign-on";
import { GRAFANA_SIZES } from "./sizes";

export const READER_ROLE = "grafana-configmap-reader";

/** In the form that kube-prometheus-stack takes for its Prometheus data source. */
const EXEMPLAR_TO_TRACE: Values = {
  datasourceUid: DATA_SOURCE_UIDS.tempo,
  traceIdLabelName: SPAN_METRICS.exemplarTraceId,
  urlDisplayLabel: "View trace",
};

/** What the chart adds for a Prometheus and an Alertmanager, whether or not it installs them. */
const WITHOUT_METRICS: Values = {
  defaultDashboardsEnabled: false,
  serviceMonitor: { enabled: false },
  sidecar: { datasources: { defaultDatasourceEnabled: false, alertmanager: { enabled: false } } },
};

/** The `grafana` section of kube-prometheus-stack. The chart itself provisions Prometheus and Alertmanager. */
export function grafanaValues(site: GrafanaSite, dataSources: pulumi.Input<Values>[]): Values {
  const { roleArn, signOn, database } = site.grafana;
  return mergeLayers(
    commonValues(site, dataSources),
    database ? databaseValues(site, database) : diskValues(site),
    addressValues(site),
    signOn && signOnValues(signOn),
    credentialValues(credentialsOf(site.grafana)),
    roleArn ? withRole(roleArn) : undefined,
    collects(site, "metrics") ? undefined : WITHOUT_METRICS,
  );
}

/** Grafana lets a variable of this form override any key of grafana.ini. */
export const credentialsOf = ({ signOn, database, dataSources }: GrafanaOptions): Credentials => ({
  ...(signOn && { GF_AUTH_GENERIC_OAUTH_CLIENT_SECRET: signOn.clientSecret }),
  ...(database && { GF_DATABASE_PASSWORD: database.password }),
  ...sourceCredentials(dataSources),
});

/** The volume keeps what people make in the UI. Only one node can mount it, so the old pod must stop first. */
const diskValues = (site: GrafanaSite): Values => ({
  persistence: { enabled: true, storageClassName: site.storageClass, size: gibibytes(site.grafana.diskGiB) },
  deploymentStrategy: { type: "Recreate" },
  ...onStorageNodes(site),
});

/**
 * A Grafana that starts with an empty folder prunes every data source. As a native sidecar, the container that fills
 * the folder holds Grafana back until its first list is written, and then goes on watching.
 */
function writtenBeforeGrafanaStarts({ helmValues }: GrafanaSite): Values {
  const method = inputAt(helmValues, [OPERATOR_RELEASE, "grafana", "sidecar", "datasources", "watchMethod"]);
  return {
    initDatasources: true,
    // One that only lists ends by itself, and would be started again for ever.
    restartPolicy: derive(method, (known) => (known === "LIST" ? undefined : "Always")),
    startupProbe: { httpGet: { path: "/healthz", port: 8082 }, periodSeconds: 2, failureThreshold: 150 },
  };
}

function commonValues(site: GrafanaSite, dataSources: pulumi.Input<Values>[]): Values {
  return {
    admin: {
      existingSecret: GRAFANA_SECRET.name,
      userKey: GRAFANA_SECRET.userKey,
      passwordKey: GRAFANA_SECRET.passwordKey,
    },
    rbac: { useExistingClusterRole: READER_ROLE },
    testFramework: { enabled: false },
    resources: resources(GRAFANA_SIZES[site.size]),
    initChownData: { enabled: false },
    sidecar: {
      resources: resources(CONFIG_SIDECAR),
      dashboards: { resource: "configmap", ...folderValues(site) },
      datasources: {
        resource: "configmap",
        ...writtenBeforeGrafanaStarts(site),
        // The chart cannot render this together with createPrometheusReplicasDatasources.
        ...(collects(site, "traces") && { exemplarTraceIdDestinations: EXEMPLAR_TO_TRACE }),
      },
    },
    additionalDataSources: [...dataSources, ...site.grafana.dataSources.map(provisioned)],
    // Grafana keeps data sources on its volume, where that of a removed tenant would stay for ever.
    prune: true,
    ...catalogValues(site.grafana),
    "grafana.ini": {
      ...(site.grafana.dataSources.some(isManagedPrometheus) && { auth: { sigv4_auth_enabled: true } }),
      // Grafana 13.2.0 leaks memory with each compressed answer that is cut short, and each HEAD request.
      server: { enable_gzip: false },
      plugins: {
        // At each start Grafana would swap the image's Prometheus and Loki plugins for the newest on grafana.com.
        preinstall_auto_update: false,
        // It would also fetch the Drilldown apps from there, past the mirror.
        ...(site.mirrors?.images && { preinstall_disabled: true }),
      },
    },
  };
}
