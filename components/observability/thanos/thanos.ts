import type * as k8s from "@pulumi/kubernetes";
import type * as pulumi from "@pulumi/pulumi";
import { MONITORING_NAMESPACE } from "../../contracts/kubernetes";
import { CHARTS } from "../../helm/charts";
import { type Disk, sizeClaims } from "../../helm/disks";
import { installRelease } from "../../helm/release";
import { Component } from "../../support/component";
import { BLOCKS_CLAIM } from "./bucket";
import type { LongTerm, ThanosSite } from "./options";
import { diskGiB, thanosValues } from "./values";

const COMPACTOR_DISK: Disk = {
  option: "metrics.longTerm.diskGiB",
  claim: () => "data-thanos-compact-0",
  size: ["compact", "persistence", "size"],
  storageClass: ["compact", "persistence", "storageClass"],
  decidedBy: [
    ["compact", "enabled"],
    ["compact", "persistence"],
  ],
};

/** No chart describes this claim, so its paths are into values of its own. */
const BLOCKS_DISK: Disk = {
  option: COMPACTOR_DISK.option,
  claim: () => BLOCKS_CLAIM,
  size: ["size"],
  storageClass: ["storageClass"],
  decidedBy: [],
};

interface ThanosArgs {
  site: ThanosSite;
  longTerm: LongTerm;
  /** It brings the CRD of the monitors. */
  prometheus: pulumi.Resource;
}

/** Thanos Query, the Store Gateway and the compactor. The sidecars are part of kube-prometheus-stack. */
export class Thanos extends Component {
  readonly release: k8s.helm.v3.Release;

  constructor(name: string, { site, longTerm, prometheus }: ThanosArgs, opts?: pulumi.ComponentResourceOptions) {
    super("observability:Thanos", name, opts);
    const namespace = MONITORING_NAMESPACE;
    const { store } = site.metrics;
    const blocks = { size: `${diskGiB(site, longTerm)}Gi`, storageClass: site.storageClass };
    const claims = store ? [] : sizeClaims(name, { namespace, values: blocks }, BLOCKS_DISK, this.child());
    const disks = store ? [COMPACTOR_DISK] : [];
    this.release = installRelease(
      name,
      { release: "thanos", chart: CHARTS.thanos, namespace, values: thanosValues(site, longTerm), disks },
      site,
      this.child({ dependsOn: [prometheus, ...claims] }),
    );
    this.registerOutputs();
  }
}
