import { prometheusDuration } from "../../../lib/duration";
import { parseQuantity } from "../../../lib/quantity";
import { mergeValues, type Values } from "../../../lib/values";
import { OPERATOR_RELEASE } from "../../contracts/addresses";
import { claimSpec, onStorageNodes, resources, zoneSpread } from "../../contracts/kubernetes";
import type { Site } from "../../contracts/site";
import { LATEST_DELIVERY } from "../../contracts/time-limits";
import type { Disk } from "../../helm/disks";
import { derive, inputAt, type MaybeOutput } from "../../support/outputs";
import { alertLabelValues } from "./env-label";
import { spokeSpec } from "./fleet";
import { sampleLimit } from "./limits";
import type { MetricsSite } from "./options";
import { remoteWriteValues } from "./remote-write";
import { scrapeClasses } from "./scrape-class";
import { SERVER_SPEC } from "./server";
import { PROMETHEUS_SIZES } from "./sizes";

/** The rest of the disk is for compaction, which writes a new block before it deletes the old ones. */
const DISK_SHARE = 0.8;

const SPEC = ["prometheus", "prometheusSpec"];
const CLAIM = [...SPEC, "storageSpec", "volumeClaimTemplate", "spec"];
const NAME = "prometheus-kube-prometheus-stack-prometheus";

export const PROMETHEUS_DISK: Disk = {
  option: "metrics.diskGiB",
  claim: (replica) => `${NAME}-db-${NAME}-${replica}`,
  size: [...CLAIM, "resources", "requests", "storage"],
  storageClass: [...CLAIM, "storageClassName"],
  replicas: [...SPEC, "replicas"],
  decidedBy: [
    [...SPEC, "storageSpec"],
    [...SPEC, "shards"],
    ["prometheus", "enabled"],
    ["prometheus", "agentMode"],
  ],
};

/** It also follows a disk that `helmValues` make larger. */
function retentionSize({ helmValues }: Site, diskGiB: MaybeOutput<number>): MaybeOutput<string> {
  const override = inputAt(helmValues, [OPERATOR_RELEASE, ...PROMETHEUS_DISK.size]);
  return derive({ diskGiB, override }, (size) => {
    const overrideGiB = typeof size.override === "string" ? (parseQuantity(size.override) ?? 0) / 2 ** 30 : 0;
    return `${Math.floor(Math.max(size.diskGiB, overrideGiB) * DISK_SHARE)}GiB`;
  });
}

/** The `prometheus` section of kube-prometheus-stack. */
export function prometheusValues(site: MetricsSite): Values {
  const { size, storageClass } = site;
  const { replicas, footprint } = PROMETHEUS_SIZES[size];
  const diskGiB = site.metrics.diskGiB ?? PROMETHEUS_SIZES[size].diskGiB;
  const values = {
    service: { sessionAffinity: "ClientIP" },
    podDisruptionBudget: { enabled: replicas > 1 },
    prometheusSpec: {
      replicas,
      ...alertLabelValues(site),
      retention: derive(site.retention.metrics, prometheusDuration),
      retentionSize: retentionSize(site, diskGiB),
      // A default that a monitor can raise. `enforcedSampleLimit` would cap the API server and kube-state-metrics too.
      sampleLimit: sampleLimit(site),
      scrapeClasses: scrapeClasses(site),
      // By default only the monitors and rules that carry this release's label are picked up.
      serviceMonitorSelectorNilUsesHelmValues: false,
      podMonitorSelectorNilUsesHelmValues: false,
      ruleSelectorNilUsesHelmValues: false,
      probeSelectorNilUsesHelmValues: false,
      scrapeConfigSelectorNilUsesHelmValues: false,
      enableRemoteWriteReceiver: true,
      enableOTLPReceiver: true,
      // The second adds `scrape_sample_limit`. The operator has no field for the setting that is to replace it.
      enableFeatures: ["exemplar-storage", "extra-scrape-metrics"],
      // Writers replay their queues after an outage.
      tsdb: { outOfOrderTimeWindow: LATEST_DELIVERY },
      resources: resources(footprint),
      storageSpec: { volumeClaimTemplate: { spec: claimSpec(storageClass, diskGiB) } },
      ...onStorageNodes(site),
      topologySpreadConstraints: zoneSpread(site, { "app.kubernetes.io/name": "prometheus" }),
    },
  };
  return mergeValues(values, { prometheusSpec: { ...SERVER_SPEC, ...spokeSpec(site) } }, remoteWriteValues(site));
}
