import { SIZES } from "../../sizes";
import { goDuration } from "../../support/duration";
import { resources } from "../../support/kubernetes";
import { parseQuantity } from "../../support/quantity";
import type { Values } from "../../support/values";
import { isOn } from "../parts";
import { GO_MEMORY_SHARE, overrides, queryLimits, serviceAccount, storage, type TracesArgs } from "./common";
import { TEMPO_CONFIG_TEMPLATE } from "./config-template";

/** Values of the `tempo` chart: one process. The gateway's disk queue holds spans while it restarts. */
export function monolithicValues({ site, store, retention }: TracesArgs): Values {
  const { footprint, diskGiB, limits } = SIZES[site.size].tempo;
  const { querier, frontend } = queryLimits(site);
  const goMemoryMiB = Math.floor((GO_MEMORY_SHARE * Number(parseQuantity(footprint[2]))) / 2 ** 20);
  return {
    fullnameOverride: "tempo",
    config: TEMPO_CONFIG_TEMPLATE,
    tempo: {
      reportingEnabled: false,
      retention: goDuration(retention),
      // The default ballast of 1 GiB counts against the container's memory.
      memBallastSizeMbs: 0,
      resources: resources(footprint),
      extraEnv: [{ name: "GOMEMLIMIT", value: `${goMemoryMiB}MiB` }],
      storage: storage(store),
      overrides: overrides(site),
      ingester: { max_block_bytes: limits.blockMiB * 2 ** 20 },
      querier,
      queryFrontend: frontend,
      // Tempo is not ready until it has replayed its write-ahead log. The chart would kill it after a minute of that.
      livenessProbe: { failureThreshold: 30 },
    },
    persistence: { enabled: true, storageClassName: site.storageClass, size: `${diskGiB}Gi` },
    serviceAccount: serviceAccount(store),
    serviceMonitor: { enabled: isOn(site, "metrics") },
  };
}
