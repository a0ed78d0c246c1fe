import type * as k8s from "@pulumi/kubernetes";
import type * as pulumi from "@pulumi/pulumi";
import { CHARTS } from "../../charts";
import { installRelease } from "../../release";
import { Component } from "../../support/component";
import { MONITORING_NAMESPACE } from "../../support/kubernetes";
import { isOn } from "../parts";
import type { Site } from "../site";
import { agentValues } from "./agent";
import { fargateLogsValues } from "./fargate-logs";
import { type Destinations, gatewayValues } from "./gateway";

export interface CollectorsArgs {
  site: Site;
  destinations: Destinations;
  /** Whether any pod can run on Fargate. */
  fargate: boolean;
}

/** What carries logs and traces to their stores. Each retries until its destination is up, so none waits for it. */
export class Collectors extends Component {
  readonly agent?: k8s.helm.v3.Release;
  readonly gateway: k8s.helm.v3.Release;
  readonly fargateLogs?: k8s.helm.v3.Release;

  constructor(name: string, { site, destinations, fargate }: CollectorsArgs, opts?: pulumi.ComponentResourceOptions) {
    super("observability:Collectors", name, opts);
    const namespace = MONITORING_NAMESPACE;
    const chart = CHARTS.collector;
    if (isOn(site, "logs"))
      this.agent = installRelease(
        name,
        { release: "otel-agent", chart, namespace, values: agentValues(site, destinations.loki) },
        site,
        this.child(),
      );
    this.gateway = installRelease(
      name,
      { release: "otel-gateway", chart, namespace, values: gatewayValues(site, destinations) },
      site,
      this.child(),
    );
    if (fargate && isOn(site, "logs")) {
      this.fargateLogs = installRelease(
        name,
        { release: "fargate-logs", chart: CHARTS.alloy, namespace, values: fargateLogsValues(site) },
        site,
        this.child(),
      );
    }
    this.registerOutputs();
  }
}
