import * as k8s from "@pulumi/kubernetes";
import * as pulumi from "@pulumi/pulumi";
import * as random from "@pulumi/random";
import { DISKS, FOOTPRINTS, SIZES } from "../../sizes";
import { Component } from "../../support/component";
import { MONITORING_NAMESPACE, resources } from "../../support/kubernetes";
import { keysAnnotation } from "../../support/secret-keys";
import { mergeValues, type Values } from "../../support/values";
import { isOn } from "../parts";
import type { Site } from "../site";
import { catalogValues } from "./catalog";
import { GRAFANA_SECRET } from "./admin";
import { dataSources, type Stores } from "./data-sources";
import { EXEMPLAR_TO_TRACE } from "./links";
import { addressValues, loadBalancerService } from "./load-balancer";

export const GRAFANA_SERVICE = { name: "kube-prometheus-stack-grafana", port: 80 };
const READER_ROLE = "grafana-configmap-reader";

/** What the chart adds for a Prometheus and an Alertmanager, whether or not it installs them. */
const WITHOUT_METRICS: Values = {
  defaultDashboardsEnabled: false,
  serviceMonitor: { enabled: false },
  sidecar: { datasources: { defaultDatasourceEnabled: false, alertmanager: { enabled: false } } },
};

export interface GrafanaArgs {
  site: Site;
  stores: Stores;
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
    const stringData = { [GRAFANA_SECRET.userKey]: "admin", [GRAFANA_SECRET.passwordKey]: this.adminPassword };
    new k8s.core.v1.Secret(
      `${name}-admin`,
      {
        metadata: {
          name: GRAFANA_SECRET.name,
          namespace: MONITORING_NAMESPACE,
          annotations: keysAnnotation(stringData),
        },
        stringData,
      },
      this.child(),
    );
    // The chart's own role would let Grafana read every Secret in the cluster.
    new k8s.rbac.v1.ClusterRole(
      `${name}-reader`,
      {
        metadata: { name: READER_ROLE },
        rules: [{ apiGroups: [""], resources: ["configmaps"], verbs: ["get", "list", "watch"] }],
      },
      this.child(),
    );
    const { loadBalancer } = args.site.grafana;
    this.loadBalancer =
      loadBalancer &&
      new k8s.core.v1.Service(`${name}-${loadBalancer.scheme}`, loadBalancerService(loadBalancer), this.child());
    this.values = mergeValues(grafanaValues(args), isOn(args.site, "metrics") ? undefined : WITHOUT_METRICS);
    this.registerOutputs();
  }
}

function grafanaValues({ site, stores }: GrafanaArgs): Values {
  return {
    admin: {
      existingSecret: GRAFANA_SECRET.name,
      userKey: GRAFANA_SECRET.userKey,
      passwordKey: GRAFANA_SECRET.passwordKey,
    },
    rbac: { useExistingClusterRole: READER_ROLE },
    testFramework: { enabled: false },
    resources: resources(SIZES[site.size].grafana),
    // The volume keeps what people make in the UI. Only one node can mount it, so the old pod must stop first.
    persistence: { enabled: true, storageClassName: site.storageClass, size: `${DISKS.grafana}Gi` },
    deploymentStrategy: { type: "Recreate" },
    initChownData: { enabled: false },
    sidecar: {
      resources: resources(FOOTPRINTS.configSidecar),
      dashboards: { resource: "configmap" },
      datasources: {
        resource: "configmap",
        ...(isOn(site, "traces") && { exemplarTraceIdDestinations: EXEMPLAR_TO_TRACE }),
      },
    },
    additionalDataSources: dataSources(site, stores),
    // Grafana keeps data sources on its volume, where that of a removed tenant would stay for ever.
    prune: true,
    ...catalogValues(site.grafana),
    ...addressValues(site.grafana.loadBalancer),
  };
}
