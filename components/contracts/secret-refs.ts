import { z } from "zod";
import { secretKey, secretName } from "../../lib/options/names";
import type { Values } from "../../lib/values";

export const inSecret = z.strictObject({
  /** A Secret of yours in the monitoring namespace. */
  secret: secretName,
  /** The Secret's key. */
  key: secretKey,
});
export type SecretKey = z.output<typeof inSecret>;

/** Optional, because the first `up` makes the namespace: the Secret cannot be there yet, and the pod must start. */
export const optionalSecret = ({ secret, key }: SecretKey): Values => ({
  secretKeyRef: { name: secret, key, optional: true },
});
