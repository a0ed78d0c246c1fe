import type { Values } from "../../../lib/values";
import type { MetricsStore } from "../../contracts/long-term";

/** With no bucket, the sidecar, the Store Gateway and the compactor share this claim. */
export const BLOCKS_CLAIM = "thanos-blocks";

export const BLOCKS_VOLUME: Values = { name: "blocks", persistentVolumeClaim: { claimName: BLOCKS_CLAIM } };
export const BLOCKS_MOUNT = { name: "blocks", mountPath: "/var/thanos/blocks" };

/** Thanos's description of where the blocks are. It holds no key: the AWS SDK finds the service account's role. */
export function bucketConfig(store?: MetricsStore): Values {
  if (!store) return { type: "FILESYSTEM", config: { directory: BLOCKS_MOUNT.mountPath } };
  const { bucketName: bucket, endpoint, region } = store;
  return { type: "S3", config: { bucket, endpoint, region, aws_sdk_auth: true } };
}
