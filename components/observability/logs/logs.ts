import * as k8s from "@pulumi/kubernetes";
import type * as pulumi from "@pulumi/pulumi";
import { CHARTS } from "../../charts";
import { installRelease } from "../../release";
import type { LogsMode } from "../../sizes";
import { Component } from "../../support/component";
import type { Duration } from "../../support/duration";
import { MONITORING_NAMESPACE, ROLE_ANNOTATION } from "../../support/kubernetes";
import { mergeValues, type Values } from "../../support/values";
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
  store: S3Store;
  mode: LogsMode;
  retention: Duration;
}

/** Loki on S3, with each tenant's rules. */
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
    // Not chart values: Helm's `tpl` would erase the `{{ $labels }}` in annotations.
    for (const tenant of tenantNames(args.site)) {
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
      serviceAccount: { name: STORE_ACCOUNTS.loki.name, annotations: { [ROLE_ANNOTATION]: store.roleArn } },
      monitoring: { serviceMonitor: { enabled: true } },
      // Clients go straight to the part that serves them. The chart's proxy would also cap a push at 4 MB.
      gateway: { enabled: false },
      lokiCanary: { enabled: false },
      test: { enabled: false },
    },
    topologyValues(site, mode),
    SERVICE_VALUES,
    cacheValues(site),
    rulerValues(site),
  );
}
