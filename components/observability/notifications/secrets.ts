import type * as pulumi from "@pulumi/pulumi";
import type { Path } from "../../../lib/values";
import type { NotificationOptions } from "./options";
import { DEAD_MANS_SWITCH } from "./receiver-options";

export const SECRET_NAME = "alertmanager-receivers";

const SECRET_FIELDS = ["webhookUrl", "routingKey", "password", "url", "bearerToken"] as const;
type SecretField = (typeof SECRET_FIELDS)[number];

/** PagerDuty's `url` is a public address, unlike a webhook's. */
export const isSecretPath = (path: Path): boolean =>
  SECRET_FIELDS.some((field) => field === path.at(-1)) && !(path.at(-2) === "pagerduty" && path.at(-1) === "url");

/** Where the operator mounts a receiver's secret. */
export const secretFile = (receiver: string, field: SecretField): string =>
  `/etc/alertmanager/secrets/${SECRET_NAME}/${receiver}.${field}`;

type Secret = pulumi.Input<string>;

/** The data of the Kubernetes Secret. */
export function secretData({ receivers, deadMansSwitch }: NotificationOptions): Record<string, Secret> {
  const data: Record<string, Secret> = {};
  for (const { name, ...kinds } of [...receivers, { name: DEAD_MANS_SWITCH, deadMansSwitch }]) {
    for (const [kind, destination] of Object.entries(kinds)) {
      for (const [field, value] of Object.entries(destination ?? {}))
        if (value !== undefined && isSecretPath([kind, field])) data[`${name}.${field}`] = value as Secret;
    }
  }
  return data;
}
