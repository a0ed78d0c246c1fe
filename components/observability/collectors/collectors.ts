import type * as k8s from "@pulumi/kubernetes";
import type * as pulumi from "@pulumi/pulumi";
import type { Values } from "../../../lib/values";
import { MONITORING_NAMESPACE } from "../../contracts/kubernetes";
import { isOn } from "../../contracts/signals";
import { type ChartPin, CHARTS, type ReleaseName } from "../../helm/charts";
import type { Disk } from "../../helm/disks";
import { installRelease } from "../../helm/release";
import { Component } from "../../support/component";
import { agentValues } from "./agent";
import { type CollectorsSite, GATEWAY_DISK, gatewayValues } from "./gateway";
import { fargateLogsValues } from "./logs/fargate-logs";

/** What carries logs and traces to their stores. Each retries until its destination is up, so none waits for it. */
export class Collectors extends Component {
  readonly agent?: k8s.helm.v3.Release;
  readonly gateway: k8s.helm.v3.Release;
  readonly fargateLogs?: k8s.helm.v3.Release;

  constructor(name: string, { site }: { site: CollectorsSite }, opts?: pulumi.ComponentResourceOptions) {
    super("observability:Collectors", name, opts);
    const install = (release: ReleaseName, chart: ChartPin, values: Values, disks?: Disk[]): k8s.helm.v3.Release =>
      installRelease(name, { release, chart, namespace: MONITORING_NAMESPACE, values, disks }, site, this.child());
    const logs = isOn(site, "logs");
    if (logs) this.agent = install("otel-agent", CHARTS.collector, agentValues(site));
    this.gateway = install("otel-gateway", CHARTS.collector, gatewayValues(site), [GATEWAY_DISK]);
    if (logs && site.fargate) this.fargateLogs = install("fargate-logs", CHARTS.alloy, fargateLogsValues(site));
    this.registerOutputs();
  }
}
