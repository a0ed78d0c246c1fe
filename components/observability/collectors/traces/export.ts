import { mergeValues, type Values } from "../../../../lib/values";
import type { SecretKey, TraceExport } from "./options";

const headerVariable = (index: number, header: number): string => `TRACE_EXPORT_${index}_HEADER_${header}`;
const caVariable = (index: number): string => `TRACE_EXPORT_${index}_CA`;
const reference = (variable: string): string => `\${env:${variable}}`;

/** Optional, because the first `up` makes the namespace: the Secret cannot be there yet, and the gateway must start. */
function fromSecret(name: string, { secret, key }: SecretKey): Values {
  return { name, valueFrom: { secretKeyRef: { name: secret, key, optional: true } } };
}

/** The container's variables that the exporters refer to. */
export function exportVariables(exports: TraceExport[]): Values[] {
  return exports.flatMap(({ headers, ca }, index) => [
    ...Object.values(headers).map((source, header) => fromSecret(headerVariable(index, header), source)),
    ...(ca ? [fromSecret(caVariable(index), ca)] : []),
  ]);
}

function address({ endpoint, protocol }: TraceExport): Values {
  if (protocol === "http") return { endpoint: endpoint.replace(/(\/v1\/traces)?\/*$/, "") };
  const url = new URL(endpoint);
  const insecure = url.protocol === "http:";
  return { endpoint: `${url.hostname}:${url.port || (insecure ? 80 : 443)}`, tls: { insecure } };
}

/** The exporters to the user's own endpoints, by id. */
export function userExporters(exports: TraceExport[], delivery: Values): Record<string, Values> {
  return Object.fromEntries(
    exports.map((target, index) => {
      const headers = Object.keys(target.headers).map((name, header) => ({
        name,
        value: reference(headerVariable(index, header)),
      }));
      return [
        `otlp_${target.protocol ?? "grpc"}/export-${target.name}`,
        mergeValues(
          address(target),
          headers.length > 0 ? { headers } : {},
          target.ca && { tls: { ca_pem: reference(caVariable(index)) } },
          delivery,
        ),
      ];
    }),
  );
}
