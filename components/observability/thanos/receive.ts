// On a hub, a router checks each spoke's certificate, and ingestors keep its samples until they are in the bucket.
import { mergeValues, type Values } from "../../../lib/values";
import {
  CLUSTER_LABEL,
  FLEET_MOUNT,
  FLEET_VOLUME,
  fleetFile,
  OWN_CLUSTER_LABEL,
  restartOnNewCredentials,
  spokeNames,
  SPOKES_ANNOTATION,
} from "../../contracts/fleet";
import { gibibytes, onStorageNodes, resources, withRole } from "../../contracts/kubernetes";
import { dropRelabeling, inPrometheusSpelling, type MetricDrop } from "../../contracts/metric-drops";
import { LATEST_DELIVERY } from "../../contracts/time-limits";
import type { Disk } from "../../helm/disks";
import { derive } from "../../support/outputs";
import type { ThanosSite } from "./options";
import { replicated } from "./replicas";
import { RECEIVE_SIZES } from "./sizes";

const INGESTOR = ["receive", "ingestor"];

export const INGESTOR_DISK: Disk = {
  option: "hub.diskGiB",
  claim: (replica) => `data-thanos-receive-ingestor-${replica}`,
  size: [...INGESTOR, "persistence", "size"],
  storageClass: [...INGESTOR, "persistence", "storageClass"],
  replicas: [...INGESTOR, "replicas"],
  decidedBy: [
    ["receive", "enabled"],
    [...INGESTOR, "persistence"],
  ],
};

/** The ingestors' copies are equal sample for sample, so the compactor can keep one without loss. */
export const MERGE_RECEIVED_COPIES = "--deduplication.replica-label=receive_replica";

/** The tenant's label would hide a series' own, and so merge series that differ only in it. */
const KEEP_OWN_CLUSTER = [
  { action: "replace", source_labels: [CLUSTER_LABEL], regex: "(.+)", target_label: OWN_CLUSTER_LABEL },
  { action: "labeldrop", regex: CLUSTER_LABEL },
];

function relabelFlag(drops: MetricDrop[]): string {
  const relabelings = [...drops.map(dropRelabeling).map(inPrometheusSpelling), ...KEEP_OWN_CLUSTER];
  return `--receive.relabel-config=${JSON.stringify(relabelings)}`;
}

function router(site: ThanosSite): Values {
  const { routers, router: footprint } = RECEIVE_SIZES[site.size];
  return mergeValues(replicated(site, "receive-router", routers), restartOnNewCredentials(site), {
    resources: resources(footprint),
    podAnnotations: { [SPOKES_ANNOTATION]: spokeNames(site).toSorted().join(",") },
    extraVolumes: [FLEET_VOLUME],
    extraVolumeMounts: [FLEET_MOUNT],
    extraArgs: [
      `--remote-write.server-tls-cert=${fleetFile("certificate")}`,
      `--remote-write.server-tls-key=${fleetFile("privateKey")}`,
      `--remote-write.server-tls-client-ca=${fleetFile("trusted")}`,
      "--receive.tenant-certificate-field=commonName",
      derive(site.metrics.drop, relabelFlag),
    ],
  });
}

function ingestor(site: ThanosSite): Values {
  const { ingestors, ingestor: footprint, diskGiB } = RECEIVE_SIZES[site.size];
  const size = gibibytes(site.hub?.diskGiB ?? diskGiB);
  return mergeValues(replicated(site, "receive-ingestor", ingestors), withRole(site.metrics.store?.receiverRoleArn), {
    resources: resources(footprint),
    persistence: { enabled: true, storageClass: site.storageClass, size, retainDeleted: false },
    // As it stops, it writes what is in memory to a block and uploads that.
    terminationGracePeriodSeconds: 600,
    ...onStorageNodes(site),
    extraArgs: [
      `--receive.tenant-label-name=${CLUSTER_LABEL}`,
      // A spoke's Prometheus takes late samples, and passes them on.
      `--tsdb.out-of-order.time-window=${LATEST_DELIVERY}`,
      "--shipper.allow-out-of-order-uploads",
      "--tsdb.max-exemplars=100000",
    ],
  });
}

/** The chart's `receive` section. Every ingestor holds every series. */
export function receiveValues(site: ThanosSite): Values {
  return {
    enabled: true,
    replicationFactor: RECEIVE_SIZES[site.size].ingestors,
    retention: "24h",
    router: router(site),
    ingestor: ingestor(site),
  };
}
