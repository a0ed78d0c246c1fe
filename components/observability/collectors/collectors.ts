import type * as k8s from "@pulumi/kubernetes";
import type * as pulumi from "@pulumi/pulumi";
import { MONITORING_NAMESPACE } from "../../contracts/kubernetes";
import { isOn } from "../../contracts/signals";
import { CHARTS } from "../../helm/charts";
import { installRelease, type ReleaseSpec } from "../../helm/release";
import { Component } from "../../support/component";
import { agentValues } from "./agent";
import { eventAccess } from "./events/access";
import { type CollectorsSite, GATEWAY_DISK, gatewayValues } from "./gateway";
import { fargateLogsValues } from "./logs/fargate-logs";

/** What carries logs and traces to their stores. Each retries until its destination is up, so none waits for it. */
export class Collectors extends Component {
  readonly agent?: k8s.helm.v3.Release;
  readonly gateway: k8s.helm.v3.Release;
  readonly fargateLogs?: k8s.helm.v3.Release;

  constructor(name: string, { site }: { site: CollectorsSite }, opts?: pulumi.ComponentResourceOptions) {
    super("observability:Collectors", name, opts);
    const install = (spec: Omit<ReleaseSpec, "namespace">, dependsOn: pulumi.Resource[] = []): k8s.helm.v3.Release =>
      installRelease(name, { ...spec, namespace: MONITORING_NAMESPACE }, site, this.child({ dependsOn }));
    const logs = isOn(site, "logs");
    if (logs) this.agent = install({ release: "otel-agent", chart: CHARTS.collector, values: agentValues(site) });
    this.gateway = install(
      { release: "otel-gateway", chart: CHARTS.collector, values: gatewayValues(site), disks: [GATEWAY_DISK] },
      eventAccess(name, site, this.child()),
    );
    if (logs && site.fargate)
      this.fargateLogs = install({ release: "fargate-logs", chart: CHARTS.alloy, values: fargateLogsValues(site) });
    this.registerOutputs();
  }
}
