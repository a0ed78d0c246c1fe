import { goDuration } from "../../../lib/duration";
import { parseQuantity } from "../../../lib/quantity";
import { mergeValues, type Values } from "../../../lib/values";
import { gibibytes, onStorageNodes, resources, RESTRICTED_CONTAINER } from "../../contracts/kubernetes";
import { collects } from "../../contracts/signals";
import type { Disk } from "../../helm/disks";
import { derive } from "../../support/outputs";
import {
  GO_MEMORY_SHARE,
  LATE_TRACES,
  LIVENESS,
  longestSearch,
  overrides,
  queryLimits,
  serviceAccount,
  storage,
} from "./common";
import { TEMPO_CONFIG_TEMPLATE } from "./config-template";
import type { TracesSite } from "./options";
import { TEMPO_SIZES } from "./sizes";

export const TEMPO_DISK: Disk = {
  option: "traces.diskGiB",
  claim: (replica) => `storage-tempo-${replica}`,
  size: ["persistence", "size"],
  storageClass: ["persistence", "storageClassName"],
  replicas: ["replicas"],
  decidedBy: [["persistence"]],
};

/** Values of the `tempo` chart: one process. The gateway's disk queue holds spans while it restarts. */
export function monolithicValues(site: TracesSite): Values {
  const { store } = site.traces;
  const retention = site.retention.traces;
  const { footprint, limits } = TEMPO_SIZES[site.size];
  const diskGiB = site.traces.diskGiB ?? TEMPO_SIZES[site.size].diskGiB;
  const { querier, frontend } = queryLimits(site);
  const goMemoryMiB = Math.floor((GO_MEMORY_SHARE * Number(parseQuantity(footprint[2]))) / 2 ** 20);
  return {
    fullnameOverride: "tempo",
    config: TEMPO_CONFIG_TEMPLATE,
    tempo: {
      reportingEnabled: false,
      retention: derive(retention, goDuration),
      // The default ballast of 1 GiB counts against the container's memory.
      memBallastSizeMbs: 0,
      resources: resources(footprint),
      extraEnv: [{ name: "GOMEMLIMIT", value: `${goMemoryMiB}MiB` }],
      securityContext: RESTRICTED_CONTAINER,
      storage: mergeValues(storage(store), { trace: LATE_TRACES }),
      overrides: overrides(site),
      ingester: { max_block_bytes: limits.blockMiB * 2 ** 20 },
      querier,
      queryFrontend: mergeValues(frontend, { search: { max_duration: longestSearch(retention) } }),
      livenessProbe: { ...LIVENESS, failureThreshold: 30 },
    },
    persistence: { enabled: true, storageClassName: site.storageClass, size: gibibytes(diskGiB) },
    ...onStorageNodes(site),
    serviceAccount: serviceAccount(store),
    serviceMonitor: { enabled: collects(site, "metrics") },
  };
}
