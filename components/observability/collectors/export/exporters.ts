import { mergeValues, type Values } from "../../../../lib/values";
import { signingScope } from "../../../contracts/search";
import type { SecretKey } from "../../../contracts/secret-refs";
import { clientSecrets, otlpClient, otlpType, secretsOf, variable } from "../shared/destinations";
import { indexOf, type LogExport } from "./options";

export const prefixOf = (place: number): string => `LOG_EXPORT_${place}`;

/** What a destination takes from Secrets, by variable. */
export function exportSecrets(target: LogExport, place: number): Record<string, SecretKey> {
  const [prefix, login] = [prefixOf(place), target.basicAuth];
  return {
    ...secretsOf(target, prefix),
    ...(login && {
      [`${prefix}_USERNAME`]: { secret: login.secret, key: login.usernameKey },
      [`${prefix}_PASSWORD`]: { secret: login.secret, key: login.passwordKey },
    }),
  };
}

/** The extension that signs a destination's requests, by its id. */
export function authenticator({ name, basicAuth, sigv4 }: LogExport, place: number): Record<string, Values> {
  const [username, password] = ["USERNAME", "PASSWORD"].map((part) => variable(`${prefixOf(place)}_${part}`));
  if (basicAuth) return { [`basicauth/logs-${name}`]: { client_auth: { username, password } } };
  if (!sigv4) return {};
  // Left to find the role itself, it would call STS as the gateway starts, and a failure would stop Loki's logs too.
  const role = { arn: variable("AWS_ROLE_ARN"), web_identity_token_file: variable("AWS_WEB_IDENTITY_TOKEN_FILE") };
  return { [`sigv4auth/logs-${name}`]: { ...signingScope(sigv4.arn), assume_role: role } };
}

/** The id also names the queue's file. */
export const exporterId = (target: LogExport): string =>
  `${target.type === "otlp" ? otlpType(target) : target.type}/logs-${target.name}`;

export function exporter(target: LogExport, place: number, delivery: Values): Values {
  const [signer] = Object.keys(authenticator(target, place));
  const auth = signer ? { auth: { authenticator: signer } } : {};
  if (target.type === "otlp") return mergeValues(otlpClient(target, "logs", prefixOf(place)), auth, delivery);
  const client = { endpoint: target.endpoint.replace(/\/+$/, ""), ...clientSecrets(target, prefixOf(place)), ...auth };
  const { sending_queue, timeout } = delivery;
  if (target.type === "elasticsearch")
    return {
      ...client,
      // Stated, so that no attribute of a line can choose another.
      logs_index: indexOf(target),
      sending_queue,
      // It has retries of its own, which all count towards this.
      timeout: "5m",
      retry: { max_retries: 1000, initial_interval: "1s", max_interval: "15s", retry_on_status: [429, 502, 503, 504] },
    };
  return {
    http: client,
    logs_index: indexOf(target),
    logs_index_time_format: "yyyy.MM.dd",
    sending_queue,
    timeout,
    // It would retry only the first line of those that a busy server turns away, and count the rest as sent.
    retry_on_failure: { enabled: false },
  };
}
