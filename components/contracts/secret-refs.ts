import type * as pulumi from "@pulumi/pulumi";
import { z } from "zod";
import { secretKey, secretName } from "../../lib/options/names";
import { SettingsError } from "../../lib/options/problems";
import { isMap, type Values } from "../../lib/values";
import { input } from "../support/args";
import { derive } from "../support/outputs";

export const secretNameInput = input(secretName);
export const secretKeyInput = input(secretKey);

export const inSecret = z.strictObject({
  /** A Secret of yours in the monitoring namespace. */
  secret: secretNameInput,
  /** The Secret's key. */
  key: secretKeyInput,
});
/** One key of a Secret in the monitoring namespace. */
export type SecretKey = z.input<typeof inSecret>;

/** Optional, because the first `up` makes the namespace: the Secret cannot be there yet, and the pod must start. */
export const optionalSecret = ({ secret, key }: SecretKey): Values => ({
  secretKeyRef: { name: secret, key, optional: true },
});

/** A Pulumi secret, or where a Secret of the user's holds the value. */
export type Credential = SecretKey | pulumi.Input<string>;

/** A setting that takes a credential. `value` judges it where it is not in a Secret. */
export const credentialOf = (value: z.ZodType<string>): z.ZodType<Credential, Credential> =>
  z.union(
    [inSecret, input(value)],
    "is neither a Pulumi secret nor { secret, key }, which names a Secret of yours.",
  ) as z.ZodType<Credential, Credential>;

// An Output answers for any property, so only its own keys tell.
export const isSecretKey = (one: Credential): one is SecretKey =>
  typeof one === "object" && Object.hasOwn(one, "secret");

/** Those of the credentials that the stack must keep in a Secret of its own. `owner` is the program that reads them. */
export function givenCredentials(owner: string, all: Record<string, Credential>): Record<string, pulumi.Input<string>> {
  function asText(name: string, value: unknown): string {
    if (!isMap(value)) return String(value);
    throw new SettingsError(
      `${owner}'s credential ${name} is an Output of { secret, key }. That map decides whether the stack makes a Secret, so it must be a plain value. Its two fields may be Outputs.`,
    );
  }
  return Object.fromEntries(
    Object.entries(all).flatMap(([name, one]) =>
      isSecretKey(one) ? [] : [[name, derive(one, (value) => asText(name, value))]],
    ),
  );
}
