import * as k8s from "@pulumi/kubernetes";
import type * as pulumi from "@pulumi/pulumi";
import { mergeValues, type Values } from "../../../lib/values";
import { MONITORING_NAMESPACE, ROLE_ANNOTATION } from "../../contracts/kubernetes";
import { logRuleConfigMap } from "../../contracts/log-rules";
import { isOn } from "../../contracts/signals";
import { STORE_ACCOUNTS } from "../../contracts/store";
import { tenantNames } from "../../contracts/tenants";
import { CHARTS } from "../../helm/charts";
import { installRelease } from "../../helm/release";
import { Component } from "../../support/component";
import { lokiConfig } from "./config";
import { logsMode, type LogsSite } from "./options";
import { grantRuleAccess } from "./rule-access";
import { rulerValues } from "./ruler";
import { ruleGroups } from "./rules";
import { cacheValues, LOKI_DISKS, SERVICE_VALUES, topologyValues } from "./topology";

/** Loki on S3 or on its own volume, with each tenant's rules. */
export class Logs extends Component {
  readonly release: k8s.helm.v3.Release;

  constructor(name: string, { site }: { site: LogsSite }, opts?: pulumi.ComponentResourceOptions) {
    super("observability:Logs", name, opts);
    const access = grantRuleAccess(name, this.child());
    this.release = installRelease(
      name,
      {
        release: "loki",
        chart: CHARTS.loki,
        namespace: MONITORING_NAMESPACE,
        values: lokiValues(site),
        disks: LOKI_DISKS[logsMode(site)],
      },
      site,
      this.child({ dependsOn: access }),
    );
    // Without Prometheus and Alertmanager, a rule's result has nowhere to go.
    const tenants = isOn(site, "metrics") ? tenantNames(site) : [];
    // Not chart values: Helm's `tpl` would erase the `{{ $labels }}` in annotations.
    for (const tenant of tenants) {
      const rules = logRuleConfigMap(`loki-rules-${tenant}`, ruleGroups(site, tenant), tenant);
      new k8s.core.v1.ConfigMap(`${name}-${rules.metadata.name}`, rules, this.child());
    }
    this.registerOutputs();
  }
}

function lokiValues(site: LogsSite): Values {
  const { store } = site.logs;
  return mergeValues(
    {
      fullnameOverride: "loki",
      loki: lokiConfig(site),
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
    topologyValues(site, logsMode(site)),
    // By default the claim goes when the pod is scaled away, and here it is the only copy.
    store ? undefined : { singleBinary: { persistence: { enableStatefulSetAutoDeletePVC: false } } },
    SERVICE_VALUES,
    cacheValues(site),
    rulerValues(site),
  );
}
