// Grafana reads each credential from a variable, so that none is a Helm value.
import type * as pulumi from "@pulumi/pulumi";
import { z } from "zod";
import { scalarText } from "../../../lib/options/fields";
import type { Values } from "../../../lib/values";
import {
  type Credential,
  credentialOf,
  givenCredentials,
  isSecretKey,
  optionalSecret,
} from "../../contracts/secret-refs";

export const CREDENTIALS_SECRET = "grafana-credentials";

export type { Credential };

export const credential = credentialOf(scalarText(z.string().min(1)));

/** By the variable that carries each. */
export type Credentials = Record<string, Credential>;

/** The data of the stack's own Secret. */
export const ownCredentials = (all: Credentials): Record<string, pulumi.Input<string>> =>
  givenCredentials("Grafana", all);

export function credentialValues(all: Credentials): Values {
  const sources = Object.entries(all).map(([key, one]) => [
    key,
    isSecretKey(one) ? optionalSecret(one) : { secretKeyRef: { name: CREDENTIALS_SECRET, key } },
  ]);
  return sources.length > 0 ? { envValueFrom: Object.fromEntries(sources) } : {};
}
