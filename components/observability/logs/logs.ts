import * as k8s from "@pulumi/kubernetes";
import type * as pulumi from "@pulumi/pulumi";
import { CHARTS } from "../../charts";
import { installRelease } from "../../release";
import type { LogsMode } from "../../sizes";
import { Component } from "../../support/component";
import type { Duration } from "../../support/duration";
import { MONITORING_NAMESPACE, ROLE_ANNOTATION } from "../../support/kubernetes";
import { mergeValues, type Values } from "../../support/values";
import { isOn } from "../parts";
import type { Site } from "../site";
import { type S3Store, STORE_ACCOUNTS } from "../store";
import { lokiConfig } from "./config";
import { grantRuleAccess } from "./rule-access";
import { logRuleConfigMap } from "./rule-config-map";
import { rulerValues } from "./ruler";
import { ruleGroups } from "./rules";
import { tenantNames } from "./tenants";
import { cacheValues, SERVICE_VALUES, topologyValues } from "./topology";

export interface LogsArgs {
  site: Site;
  /** @default the pod's own volume */
  store?: S3Store;
  mode: LogsMode;
  retention: Duration;
}

/** Loki on S3 or on its own volume, with each tenant's rules. */
export class Logs extends Component {
  readonly release: k8s.helm.v3.Release;

  constructor(name: string, args: LogsArgs, opts?: pulumi.ComponentResourceOptions) {
    super("observability:Logs", name, opts);
    const access = grantRuleAccess(name, this.child());
    this.release = installRelease(
      name,
      { release: "loki", chart: CHARTS.loki, namespace: MONITORING_NAMESPACE, values: lokiValues(args) },
      args.site,
      this.child({ dependsOn: access }),
    );
    // Without Prometheus and Alertmanager, a rule's result has nowhere to go.
    const tenants = isOn(args.site, "metrics") ? tenantNames(args.site) : [];
    // Not chart values: Helm's `tpl` would erase the `{{ $labels }}` in annotations.
    for (const tenant of tenants) {
      const rules = logRuleConfigMap(`loki-rules-${tenant}`, ruleGroups(args.site, tenant), tenant);
      new k8s.core.v1.ConfigMap(`${name}-${rules.metadata.name}`, rules, this.child());
    }
    this.registerOutputs();
  }
}

function lokiValues({ site, store, mode, retention }: LogsArgs): Values {
  return mergeValues(
    {
      fullnameOverride: "loki",
      loki: lokiConfig(site, store, mode, retention),
      serviceAccount: {
        name: STORE_ACCOUNTS.loki.name,
        ...(store && { annotations: { [ROLE_ANNOTATION]: store.roleArn } }),
      },
      monitoring: { serviceMonitor: { enabled: isOn(site, "metrics") } },
      // Clients go straight to the part that serves them. The chart's proxy would also cap a push at 4 MB.
      gateway: { enabled: false },
      lokiCanary: { enabled: false },
      test: { enabled: false },
    },
    topologyValues(site, mode),
    // By default the claim goes when the pod is scaled away, and here it is the only copy.
    store ? undefined : { singleBinary: { persistence: { enableStatefulSetAutoDeletePVC: false } } },
    SERVICE_VALUES,
    cacheValues(site),
    rulerValues(site),
  );
}
