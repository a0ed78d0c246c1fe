// What a place in a fleet adds to Prometheus.
import type { Values } from "../../../lib/values";
import { urlOf } from "../../contracts/connection";
import { CLUSTER_LABEL, clusterName, fleetKey, HUB_SERVER_NAME, toHub } from "../../contracts/fleet";
import { HUB_QUEUE, SPOKE_ANNOTATION } from "../../contracts/long-term";
import type { SecretKey } from "../../contracts/secret-refs";
import type { Site } from "../../contracts/site";

const reference = ({ secret, key }: SecretKey): Values => ({ name: secret, key });

/** A spoke's remote write. The hub reads the cluster's name from the certificate. */
export function hubEndpoints({ spoke }: Site): Values[] {
  if (!spoke) return [];
  const tlsConfig = {
    ca: { secret: reference(fleetKey("trusted")) },
    cert: { secret: reference(fleetKey("certificate")) },
    keySecret: reference(fleetKey("privateKey")),
    serverName: HUB_SERVER_NAME,
  };
  const url = urlOf(toHub(spoke, "metrics"), "/api/v1/receive");
  return [{ name: HUB_QUEUE, url, tlsConfig, sendExemplars: true, queueConfig: { retryOnRateLimit: true } }];
}

/**
 * A hub labels its own targets. An external label would start a second stream of blocks in the bucket: Query would
 * count the days that both hold twice, and the first stream's last blocks would never be downsampled.
 */
export const hubTargetRelabelings = (site: Site): Values[] =>
  site.hub ? [{ action: "replace", targetLabel: CLUSTER_LABEL, replacement: clusterName(site) }] : [];

/** For the Prometheus object's `spec`. */
export const spokeSpec = (site: Site): Values =>
  site.spoke ? { podMetadata: { annotations: { [SPOKE_ANNOTATION]: clusterName(site) } } } : {};
