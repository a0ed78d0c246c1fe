import { mapAt, read } from "../../../lib/tree";
import type { StackObject } from "../rendered/objects";
import type { PodSet } from "../rendered/pods";
import type { Address } from "../../../lib/address";

export type Protocol = "remote write" | "OTLP gRPC" | "OTLP HTTP" | "Loki push" | "alerts" | "queries" | "API calls";

/** One address that something in the stack is told to talk to. */
export interface Flow {
  source: StackObject | string;
  /** The setting that holds the address. */
  where: string;
  /** Where a short name is looked up. */
  namespace: string;
  senders: PodSet[];
  /** With the whole path that a request goes to. */
  address: Address;
  protocol?: Protocol;
  signal?: string;
  tls?: boolean;
  /** Empty if it sends none, and absent if that cannot be known. */
  tenant?: string;
  /** The type of the Grafana data source that asks. */
  reads?: string;
}

export const TENANT_HEADER = /^x-scope-orgid$/i;

export function tenantIn(headers: unknown): string {
  const pairs = Array.isArray(headers)
    ? headers.map((header) => [read(header, ["name"]), read(header, ["value"])])
    : Object.entries(mapAt(headers, []));
  return String(pairs.find(([name]) => TENANT_HEADER.test(String(name)))?.[1] ?? "");
}

const SERVICE_NAME = /^[a-z\d-]+(\.[a-z\d-]+)?$|\.svc(\.|$)/;

/**
 * Opens a finding. It never quotes a URL's credentials or query. From a Secret it quotes only a Service's name, and only
 * in a configuration that a chart writes there from plain values.
 */
export function subject({ source, where, address: { host, port } }: Flow): string {
  const hidden =
    typeof source !== "string" &&
    source.kind === "Secret" &&
    !(source.release && SERVICE_NAME.test(host) && / of (additional-[\w-]+|alertmanager)\.yaml$/.test(where));
  return `The address ${hidden ? "" : `${host}${port === undefined ? "" : `:${port}`} `}in ${where}`;
}
