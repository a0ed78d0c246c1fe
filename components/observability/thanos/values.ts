import { prometheusDuration } from "../../../lib/duration";
import { parseQuantity } from "../../../lib/quantity";
import { mergeValues, type Values } from "../../../lib/values";
import { OPERATOR_REPLICA_LABEL } from "../../contracts/addresses";
import {
  gibibytes,
  MONITORING_NAMESPACE,
  onStorageNodes,
  resources,
  WITH_PRIORITY,
  withRole,
} from "../../contracts/kubernetes";
import { RESOLUTIONS } from "../../contracts/long-term";
import { derive, type MaybeOutput, type Resolved } from "../../support/outputs";
import { BLOCKS_MOUNT, BLOCKS_VOLUME, bucketConfig } from "./bucket";
import { type LongTerm, periodsOf, type ThanosSite } from "./options";
import { MERGE_RECEIVED_COPIES, receiveValues } from "./receive";
import { replicated } from "./replicas";
import { STORE_GATEWAY_DISK_GIB, THANOS_SIZES } from "./sizes";

const SIDECARS = `kube-prometheus-stack-thanos-discovery.${MONITORING_NAMESPACE}.svc.cluster.local`;

/** Prometheus's, in its chart. The sidecar writes files as this user. */
const BLOCKS_OWNER = { runAsUser: 1000, runAsGroup: 2000 };

export const diskGiB = ({ size, metrics }: ThanosSite): MaybeOutput<number> =>
  metrics.longTerm?.diskGiB ?? THANOS_SIZES[size].diskGiB;

/** How a component reaches the blocks. Its own disk holds only copies of them. */
function access(site: ThanosSite, account: "storeGateway" | "compactor", size: MaybeOutput<number>): Values {
  const role = site.metrics.store?.roleArns[account];
  if (!role)
    return {
      extraVolumes: [BLOCKS_VOLUME],
      extraVolumeMounts: [BLOCKS_MOUNT],
      podSecurityContext: { ...BLOCKS_OWNER, fsGroup: BLOCKS_OWNER.runAsGroup },
      securityContext: BLOCKS_OWNER,
    };
  return {
    ...withRole(role),
    persistence: { enabled: true, storageClass: site.storageClass, size: gibibytes(size), retainDeleted: false },
    ...onStorageNodes(site),
  };
}

/** The defaults, 250MB and 2GB, are above a small pod's limit. It does not start with an index cache under 125MB. */
function storeGatewayCaches({ size }: ThanosSite): string[] {
  const limitMiB = (parseQuantity(THANOS_SIZES[size].storeGateway[2]) ?? 0) / 2 ** 20;
  return [`--index-cache-size=${Math.max(128, limitMiB / 8)}MB`, `--chunk-pool-size=${limitMiB / 2}MB`];
}

function compactorArguments(longTerm: Resolved<LongTerm>, { hub }: ThanosSite): string[] {
  const periods = periodsOf(longTerm);
  return [
    // Late samples make blocks that overlap, at which the compactor would otherwise halt.
    "--compact.enable-vertical-compaction",
    ...(hub ? [MERGE_RECEIVED_COPIES] : []),
    ...RESOLUTIONS.map((name) => `--retention.resolution-${name}=${prometheusDuration(periods[name])}`),
  ];
}

export function thanosValues(site: ThanosSite): Values {
  const sizes = THANOS_SIZES[site.size];
  return {
    objstoreConfig: { value: bucketConfig(site.metrics.store) },
    serviceMonitor: { enabled: true },
    autoGomemlimit: { enabled: true },
    additionalEndpoints: [`dnssrv+_grpc._tcp.${SIDECARS}`],
    query: {
      ...replicated(site, "query", sizes.replicas),
      resources: resources(sizes.query),
      // Not `additionalReplicaLabels`, with which the compactor would merge the replicas' samples for good.
      replicaLabels: [OPERATOR_REPLICA_LABEL],
      extraArgs: ["--query.auto-downsampling"],
    },
    storeGateway: mergeValues(
      replicated(site, "store-gateway", sizes.replicas),
      access(site, "storeGateway", STORE_GATEWAY_DISK_GIB),
      {
        resources: resources(sizes.storeGateway),
        extraArgs: storeGatewayCaches(site),
      },
    ),
    compact: mergeValues(access(site, "compactor", diskGiB(site)), {
      enabled: true,
      ...WITH_PRIORITY,
      resources: resources(sizes.compactor),
      deduplication: { enabled: false },
      extraArgs: site.metrics.longTerm && derive(site.metrics.longTerm, (known) => compactorArguments(known, site)),
    }),
    ...(site.hub && { receive: receiveValues(site) }),
  };
}
