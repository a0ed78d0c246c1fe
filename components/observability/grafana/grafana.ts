import * as k8s from "@pulumi/kubernetes";
import * as pulumi from "@pulumi/pulumi";
import * as random from "@pulumi/random";
import { mergeValues, type Values } from "../../../lib/values";
import { GRAFANA_SECRET } from "../../contracts/addresses";
import { DATA_SOURCE_UIDS } from "../../contracts/data-sources";
import { onStorageNodes, resources, withRole } from "../../contracts/kubernetes";
import { isOn } from "../../contracts/signals";
import { CONFIG_SIDECAR } from "../../contracts/sizes";
import { SPAN_METRICS } from "../../contracts/span-metrics";
import { Component } from "../../support/component";
import { makeSecret } from "../common/secret";
import { addressValues } from "./address";
import { catalogValues } from "./catalog";
import { type Credentials, CREDENTIALS_SECRET, credentialValues, ownCredentials } from "./credentials";
import { databaseValues } from "./database";
import { loadBalancerService } from "./load-balancer";
import type { GrafanaOptions, GrafanaSite } from "./options";
import { provisioned, sourceCredentials } from "./own-sources";
import { signOnValues } from "./sign-on";
import { GRAFANA_SIZES } from "./sizes";

const READER_ROLE = "grafana-configmap-reader";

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

export interface GrafanaArgs {
  site: GrafanaSite;
  /** Beside Prometheus and Alertmanager, which the chart provisions. */
  dataSources: Values[];
}

/** What Grafana needs before it starts, and its section of kube-prometheus-stack's values. `Metrics` installs it. */
export class Grafana extends Component {
  readonly adminPassword: pulumi.Output<string>;
  readonly values: Values;
  /** Present when `grafana.loadBalancer` asks for one. */
  readonly loadBalancer?: k8s.core.v1.Service;

  constructor(name: string, args: GrafanaArgs, opts?: pulumi.ComponentResourceOptions) {
    super("observability:Grafana", name, opts);
    this.adminPassword = pulumi.secret(
      new random.RandomPassword(`${name}-admin`, { length: 32, special: false }, this.child()).result,
    );
    const data = { [GRAFANA_SECRET.userKey]: "admin", [GRAFANA_SECRET.passwordKey]: this.adminPassword };
    makeSecret(`${name}-admin`, { name: GRAFANA_SECRET.name, data }, this.child());
    // The chart's own role would let Grafana read every Secret in the cluster.
    new k8s.rbac.v1.ClusterRole(
      `${name}-reader`,
      {
        metadata: { name: READER_ROLE },
        rules: [{ apiGroups: [""], resources: ["configmaps"], verbs: ["get", "list", "watch"] }],
      },
      this.child(),
    );
    const { loadBalancer, roleArn, signOn, database } = args.site.grafana;
    const credentials = credentialsOf(args.site.grafana);
    makeSecret(`${name}-credentials`, { name: CREDENTIALS_SECRET, data: ownCredentials(credentials) }, this.child());
    this.loadBalancer =
      loadBalancer &&
      new k8s.core.v1.Service(
        `${name}-${loadBalancer.scheme}`,
        loadBalancerService(loadBalancer, args.site.tags),
        this.child(),
      );
    this.values = mergeValues(
      grafanaValues(args),
      database ? databaseValues(args.site, database) : diskValues(args.site),
      addressValues(args.site.grafana),
      signOn && signOnValues(signOn),
      credentialValues(credentials),
      roleArn ? withRole(roleArn) : undefined,
      isOn(args.site, "metrics") ? undefined : WITHOUT_METRICS,
    );
    this.registerOutputs();
  }
}

/** Grafana lets a variable of this form override any key of grafana.ini. */
const credentialsOf = ({ signOn, database, dataSources }: GrafanaOptions): Credentials => ({
  ...(signOn && { GF_AUTH_GENERIC_OAUTH_CLIENT_SECRET: signOn.clientSecret }),
  ...(database && { GF_DATABASE_PASSWORD: database.password }),
  ...sourceCredentials(dataSources),
});

/** The volume keeps what people make in the UI. Only one node can mount it, so the old pod must stop first. */
const diskValues = (site: GrafanaSite): Values => ({
  persistence: { enabled: true, storageClassName: site.storageClass, size: `${site.grafana.diskGiB}Gi` },
  deploymentStrategy: { type: "Recreate" },
  ...onStorageNodes(site),
});

function grafanaValues({ site, dataSources }: GrafanaArgs): Values {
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
      dashboards: { resource: "configmap" },
      datasources: {
        resource: "configmap",
        ...(isOn(site, "traces") && { exemplarTraceIdDestinations: EXEMPLAR_TO_TRACE }),
      },
    },
    additionalDataSources: [...dataSources, ...site.grafana.dataSources.map(provisioned)],
    // Grafana keeps data sources on its volume, where that of a removed tenant would stay for ever.
    prune: true,
    ...catalogValues(site.grafana),
    "grafana.ini": {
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
