import { SIZES } from "../../sizes";
import { type Duration, prometheusDuration } from "../../support/duration";
import { claimSpec, resources } from "../../support/kubernetes";
import { mergeValues, type Values } from "../../support/values";
import { zoneSpread } from "../parts";
import type { Site } from "../site";
import { sampleLimit } from "./limits";
import { remoteWriteValues } from "./remote-write";

/** The rest of the disk is for compaction, which writes a new block before it deletes the old ones. */
const DISK_SHARE = 0.8;

/** The `prometheus` section of kube-prometheus-stack. */
export function prometheusValues(site: Site, retention: Duration): Values {
  const { size, environment, storageClass } = site;
  const { replicas, footprint, diskGiB } = SIZES[size].prometheus;
  const values = {
    service: { sessionAffinity: "ClientIP" },
    podDisruptionBudget: { enabled: replicas > 1 },
    prometheusSpec: {
      replicas,
      externalLabels: { env: environment },
      retention: prometheusDuration(retention),
      retentionSize: `${Math.floor(diskGiB * DISK_SHARE)}GiB`,
      // A default that a monitor can raise. `enforcedSampleLimit` would cap the API server and kube-state-metrics too.
      sampleLimit: sampleLimit(site),
      // By default only the monitors and rules that carry this release's label are picked up.
      serviceMonitorSelectorNilUsesHelmValues: false,
      podMonitorSelectorNilUsesHelmValues: false,
      ruleSelectorNilUsesHelmValues: false,
      probeSelectorNilUsesHelmValues: false,
      scrapeConfigSelectorNilUsesHelmValues: false,
      enableRemoteWriteReceiver: true,
      enableOTLPReceiver: true,
      enableFeatures: ["exemplar-storage"],
      // Writers replay their queues after an outage.
      tsdb: { outOfOrderTimeWindow: "30m" },
      resources: resources(footprint),
      storageSpec: { volumeClaimTemplate: { spec: claimSpec(storageClass, diskGiB) } },
      topologySpreadConstraints: zoneSpread(site, { "app.kubernetes.io/name": "prometheus" }),
    },
  };
  return mergeValues(values, remoteWriteValues(site));
}
