// Alertmanager reads each credential from a file whenever it sends, so none is a Helm value, and a new one needs no restart.
import type * as pulumi from "@pulumi/pulumi";
import type { Path, Values } from "../../../lib/values";
import { type Credential, givenCredentials, isSecretKey } from "../../contracts/secret-refs";
import { derive, type MaybeOutput } from "../../support/outputs";
import type { NotificationOptions } from "./options";
import { DEAD_MANS_SWITCH } from "./receiver-options";

export const SECRET_NAME = "alertmanager-receivers";

/** Holds a folder for each of the user's Secrets that a setting names. */
export const USERS_SECRETS = "/etc/alertmanager/credentials";

const SECRET_FIELDS = ["webhookUrl", "routingKey", "password", "url", "bearerToken"] as const;
type SecretField = (typeof SECRET_FIELDS)[number];

/** PagerDuty's `url` is a public address, unlike a webhook's. */
export const isSecretPath = (path: Path): boolean =>
  SECRET_FIELDS.some((field) => field === path.at(-1)) && !(path.at(-2) === "pagerduty" && path.at(-1) === "url");

/** Where a receiver's credential is mounted. */
export function secretFile(receiver: string, field: SecretField, credential: Credential): MaybeOutput<string> {
  if (isSecretKey(credential)) return derive(credential, ({ secret, key }) => `${USERS_SECRETS}/${secret}/${key}`);
  return `/etc/alertmanager/secrets/${SECRET_NAME}/${receiver}.${field}`;
}

function credentialsOf({ receivers, deadMansSwitch }: NotificationOptions): Record<string, Credential> {
  const all: Record<string, Credential> = {};
  for (const { name, ...kinds } of [...receivers, { name: DEAD_MANS_SWITCH, deadMansSwitch }]) {
    for (const [kind, destination] of Object.entries(kinds)) {
      for (const [field, value] of Object.entries(destination ?? {}))
        if (value !== undefined && isSecretPath([kind, field])) all[`${name}.${field}`] = value as Credential;
    }
  }
  return all;
}

/** The data of the stack's own Secret. */
export const secretData = (options: NotificationOptions): Record<string, pulumi.Input<string>> =>
  givenCredentials("Alertmanager", credentialsOf(options));

/** What mounts the Secrets, in the Alertmanager object's `spec`. */
export function secretMounts(options: NotificationOptions): Values {
  const credentials = Object.values(credentialsOf(options));
  const named = credentials.filter(isSecretKey).map(({ secret }) => secret);
  const forEach = (entry: (secret: string) => Values): MaybeOutput<object[]> =>
    derive(named, (known) =>
      [...new Set(known)].toSorted().map((secret, index) => ({ name: `credentials-${index}`, ...entry(secret) })),
    );
  return {
    ...(credentials.length > named.length && { secrets: [SECRET_NAME] }),
    ...(named.length > 0 && {
      // Optional, since the first `up` makes their namespace, and so that a missing one stops only its own receivers.
      volumes: forEach((secretName) => ({ secret: { secretName, optional: true } })),
      volumeMounts: forEach((secret) => ({ mountPath: `${USERS_SECRETS}/${secret}`, readOnly: true })),
    }),
  };
}
