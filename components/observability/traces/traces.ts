import type * as k8s from "@pulumi/kubernetes";
import type * as pulumi from "@pulumi/pulumi";
import { CHARTS } from "../../charts";
import { installRelease } from "../../release";
import { SIZES } from "../../sizes";
import { Component } from "../../support/component";
import { type Duration, goDuration } from "../../support/duration";
import { MONITORING_NAMESPACE, resources, ROLE_ANNOTATION } from "../../support/kubernetes";
import type { Values } from "../../support/values";
import type { Site } from "../site";
import { type S3Store, STORE_ACCOUNTS } from "../store";

export interface TracesArgs {
  site: Site;
  store: S3Store;
  retention: Duration;
}

/** Tempo on S3, as one process. The gateway's disk queue holds spans while it restarts. */
export class Traces extends Component {
  readonly release: k8s.helm.v3.Release;

  constructor(name: string, args: TracesArgs, opts?: pulumi.ComponentResourceOptions) {
    super("observability:Traces", name, opts);
    this.release = installRelease(
      name,
      { release: "tempo", chart: CHARTS.tempo, namespace: MONITORING_NAMESPACE, values: tempoValues(args) },
      args.site,
      this.child(),
    );
    this.registerOutputs();
  }
}

function tempoValues({ site, store, retention }: TracesArgs): Values {
  const { footprint, diskGiB } = SIZES[site.size].tempo;
  return {
    fullnameOverride: "tempo",
    tempo: {
      reportingEnabled: false,
      retention: goDuration(retention),
      // The default ballast of 1 GiB counts against the container's memory.
      memBallastSizeMbs: 0,
      resources: resources(footprint),
      storage: {
        trace: { backend: "s3", s3: { bucket: store.bucketName, region: store.region, endpoint: store.endpoint } },
      },
    },
    persistence: { enabled: true, storageClassName: site.storageClass, size: `${diskGiB}Gi` },
    serviceAccount: { name: STORE_ACCOUNTS.tempo.name, annotations: { [ROLE_ANNOTATION]: store.roleArn } },
    serviceMonitor: { enabled: true },
  };
}
