import type * as k8s from "@pulumi/kubernetes";
import type * as pulumi from "@pulumi/pulumi";
import { MONITORING_NAMESPACE } from "../../contracts/kubernetes";
import { CHARTS } from "../../helm/charts";
import { installRelease, type ReleaseSpec } from "../../helm/release";
import { Component } from "../../support/component";
import { distributedValues } from "./distributed";
import { monolithicValues, TEMPO_DISK } from "./monolithic";
import type { TracesSite } from "./options";

/** This chart's StatefulSet updates its pods in order, and so never replaces one that did not become ready. */
const STUCK_POD = `run \`kubectl --namespace ${MONITORING_NAMESPACE} delete pod tempo-0\` if that pod is still not ready`;

/** Tempo on S3 or on its own volume: one process, or a service for each part on a Kafka of the user's. */
export class Traces extends Component {
  readonly release: k8s.helm.v3.Release;

  constructor(name: string, { site }: { site: TracesSite }, opts?: pulumi.ComponentResourceOptions) {
    super("observability:Traces", name, opts);
    this.release = installRelease(
      name,
      { release: "tempo", namespace: MONITORING_NAMESPACE, ...chartAndValues(site) },
      site,
      this.child(),
    );
    this.registerOutputs();
  }
}

function chartAndValues(site: TracesSite): Pick<ReleaseSpec, "chart" | "values" | "disks" | "recovery"> {
  const { mode, kafka } = site.traces;
  if (mode === "distributed" && kafka)
    return { chart: CHARTS.tempoDistributed, values: distributedValues(site, kafka) };
  return { chart: CHARTS.tempo, values: monolithicValues(site), disks: [TEMPO_DISK], recovery: STUCK_POD };
}
