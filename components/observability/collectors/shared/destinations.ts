import { mergeValues, type Values } from "../../../../lib/values";
import { optionalSecret, type SecretKey } from "../../../contracts/secret-refs";
import { type Destination, usesGrpc } from "./destination-options";

export const variable = (name: string): string => `\${env:${name}}`;

/** A destination's headers and authority, by the variable that carries each. `prefix` sets it apart from the others. */
export function secretsOf({ headers, ca }: Destination, prefix: string): Record<string, SecretKey> {
  const ofHeaders = Object.values(headers).map((source, index) => [`${prefix}_HEADER_${index}`, source] as const);
  return { ...Object.fromEntries(ofHeaders), ...(ca && { [`${prefix}_CA`]: ca }) };
}

/** As a container's `env`. */
export const asVariables = (secrets: Record<string, SecretKey>): Values[] =>
  Object.entries(secrets).map(([name, source]) => ({ name, valueFrom: optionalSecret(source) }));

/** The settings of an HTTP or gRPC client that read those variables. */
export function clientSecrets({ headers, ca }: Destination, prefix: string): Values {
  const pairs = Object.keys(headers).map((name, index) => ({ name, value: variable(`${prefix}_HEADER_${index}`) }));
  return { ...(pairs.length > 0 && { headers: pairs }), ...(ca && { tls: { ca_pem: variable(`${prefix}_CA`) } }) };
}

function otlpAddress(destination: Destination, signal: string): Values {
  const { endpoint } = destination;
  if (!usesGrpc(destination)) return { endpoint: endpoint.replace(new RegExp(`(/v1/${signal})?/*$`), "") };
  const url = new URL(endpoint);
  const insecure = url.protocol === "http:";
  return { endpoint: `${url.hostname}:${url.port || (insecure ? 80 : 443)}`, tls: { insecure } };
}

export const otlpType = ({ protocol = "grpc" }: Destination): string => `otlp_${protocol}`;

export const otlpClient = (destination: Destination, signal: "traces" | "logs", prefix: string): Values =>
  mergeValues(otlpAddress(destination, signal), clientSecrets(destination, prefix));
