import type { Values } from "../../../lib/values";
import { ROLE_ANNOTATION, WITH_PRIORITY } from "../../contracts/kubernetes";
import { collects } from "../../contracts/signals";
import { STORE_ACCOUNTS } from "../../contracts/store";
import { mergeLayers } from "../../support/outputs";
import { lokiConfig } from "./config";
import { logsMode, type LogsSite } from "./options";
import { rulerValues } from "./ruler";
import { cacheValues, SERVICE_VALUES, topologyValues } from "./topology";

export function lokiValues(site: LogsSite): Values {
  const { store } = site.logs;
  return mergeLayers(
    {
      fullnameOverride: "loki",
      // The chart looks here last, so a class that `helmValues` name anywhere wins.
      global: WITH_PRIORITY,
      loki: lokiConfig(site),
      serviceAccount: {
        name: STORE_ACCOUNTS.loki.name,
        ...(store && { annotations: { [ROLE_ANNOTATION]: store.roleArn } }),
      },
      monitoring: { serviceMonitor: { enabled: collects(site, "metrics") } },
      // Clients go straight to the part that serves them. The chart's proxy would also cap a push at 4 MB.
      gateway: { enabled: false },
      lokiCanary: { enabled: false },
      test: { enabled: false },
    },
    topologyValues(site, logsMode(site)),
    // By default the claim goes when the pod is scaled away, and here it is the only copy.
    store ? undefined : { singleBinary: { persistence: { enableStatefulSetAutoDeletePVC: false } } },
    SERVICE_VALUES,
    cacheValues(site),
    rulerValues(site),
  );
}
