import type * as k8s from "@pulumi/kubernetes";
import type * as pulumi from "@pulumi/pulumi";
import { CHARTS } from "../../charts";
import { installRelease, type ReleaseSpec } from "../../release";
import { Component } from "../../support/component";
import { MONITORING_NAMESPACE } from "../../support/kubernetes";
import type { TracesArgs } from "./common";
import { distributedValues } from "./distributed";
import { monolithicValues } from "./monolithic";
import { KAFKA_MISSING } from "./options";

/** Tempo on S3 or on its own volume: one process, or a service for each part on a Kafka of the user's. */
export class Traces extends Component {
  readonly release: k8s.helm.v3.Release;

  constructor(name: string, args: TracesArgs, opts?: pulumi.ComponentResourceOptions) {
    super("observability:Traces", name, opts);
    this.release = installRelease(
      name,
      { release: "tempo", namespace: MONITORING_NAMESPACE, ...chartAndValues(args) },
      args.site,
      this.child(),
    );
    this.registerOutputs();
  }
}

function chartAndValues(args: TracesArgs): Pick<ReleaseSpec, "chart" | "values"> {
  const { mode, kafka } = args.site.traces;
  if (mode !== "distributed") return { chart: CHARTS.tempo, values: monolithicValues(args) };
  if (!kafka) throw new Error(`traces.mode "distributed" ${KAFKA_MISSING}`);
  return { chart: CHARTS.tempoDistributed, values: distributedValues(args, kafka) };
}
