import { isTrue, listOf, mapAt, mapsAt, read, textAt } from "../../../../lib/tree";
import type { Flow } from "../../../part-api/check/flow";
import { flagOf, type Process } from "../../../part-api/rendered/configs";
import type { PodSet } from "../../../part-api/rendered/pods";
import { fieldOf, hasTarget } from "../../../part-api/rendered/processes";
import { typeOf } from "../../../parts/collectors/config";
import { inPipelines } from "../../../parts/collectors/flows";
import { trimmed } from "./prefixes";

/** Why a server turns a flow away, to follow the server's name, and the fix. */
export type Refusal = [cause: string, fix: string] | undefined;

const tlsOf = ({ tls, address }: Flow): boolean => tls ?? address.scheme === "https";

function transport(flow: Flow, tls: boolean): Refusal {
  if (tlsOf(flow) === tls) return undefined;
  return tls
    ? ["which expects TLS but is sent plain text", "Turn TLS on at the sender."]
    : ["which speaks plain text but is sent TLS", "Use http://, or tls.insecure: true for a gRPC exporter."];
}

function pathIs({ address, protocol, source }: Flow, ...paths: string[]): Refusal {
  if (paths.includes(address.path)) return undefined;
  const note = protocol === "OTLP HTTP" ? " The exporter appends /v1/SIGNAL to its endpoint." : "";
  const given = typeof source !== "string" && source.kind === "Secret" ? "the path given" : address.path || "/";
  return [`which takes ${protocol} at ${paths[0] || "/"}, not at ${given}`, `Correct the address's path.${note}`];
}

const unfit = ({ protocol, reads, signal }: Flow): Refusal => [
  `which does not take ${reads ? `${reads} queries` : `${signal ? `${signal} by ` : ""}${protocol}`}`,
  "Point it at a component that does, or change the sender's type.",
];

const wrongPort = (port: number, expected: number): Refusal =>
  port === expected
    ? undefined
    : [
        `which serves HTTP on port ${expected}, not on ${port}`,
        "Make the address, the Service's target port and the server's port agree.",
      ];

/** A Prometheus or an Alertmanager. */
export function operatedRefusal(flow: Flow, { owner }: PodSet, port: number): Refusal {
  const spec = mapAt(owner.body, ["spec"]);
  const prometheus = owner.kind === "Prometheus";
  const prefix = trimmed(textAt(spec, ["routePrefix"]) ?? "");
  const flags = [...listOf(spec.enableFeatures), ...mapsAt(spec, ["additionalArgs"]).map(({ name }) => name)];
  const off = (field: string, flag: string): Refusal =>
    isTrue(spec[field]) || flags.includes(flag)
      ? undefined
      : [`which has its receiver for ${flow.protocol} off`, `Set prometheus.prometheusSpec.${field} to true.`];
  const request = (): Refusal => {
    if (flow.protocol === "queries")
      return flow.reads === owner.kind.toLowerCase() ? pathIs(flow, prefix) : unfit(flow);
    if (!prometheus) return flow.protocol === "alerts" ? pathIs(flow, prefix) : unfit(flow);
    if (flow.protocol === "remote write")
      return (
        off("enableRemoteWriteReceiver", "web.enable-remote-write-receiver") ?? pathIs(flow, `${prefix}/api/v1/write`)
      );
    if (flow.protocol !== "OTLP HTTP" || flow.signal !== "metrics") return unfit(flow);
    const implied = spec.otlp !== undefined && spec.enableOTLPReceiver === undefined;
    return (
      (implied ? undefined : off("enableOTLPReceiver", "web.enable-otlp-receiver")) ??
      pathIs(flow, `${prefix}/api/v1/otlp/v1/metrics`)
    );
  };
  // Another port may be that of a proxy which the user has added.
  if (port !== 8080 && listOf(spec.containers).length > 0 && port !== (prometheus ? 9090 : 9093)) return undefined;
  if (isTrue(spec.listenLocal)) return ["which listens on localhost only", "Set listenLocal to false."];
  return (
    wrongPort(port, prometheus ? 9090 : 9093) ??
    transport(flow, read(spec, ["web", "tlsConfig"]) !== undefined) ??
    request()
  );
}

function otlpRefusal(
  flow: Flow,
  port: number,
  receivers: [string, unknown][],
  signals?: Map<string, Set<string>>,
): Refusal {
  const listeners = receivers
    .filter(([id]) => typeOf(id) === "otlp")
    .flatMap(([id, receiver]) =>
      Object.entries(mapAt(receiver, ["protocols"])).map(([kind, server]) => {
        const endpoint = textAt(server, ["endpoint"]) ?? `localhost:${kind === "grpc" ? 4317 : 4318}`;
        return {
          id,
          server,
          endpoint,
          protocol: kind === "grpc" ? "OTLP gRPC" : "OTLP HTTP",
          port: Number(endpoint.split(":").at(-1)),
        };
      }),
    );
  const onPort = listeners.filter((each) => each.port === port);
  const listener = onPort.find(({ id }) => signals?.has(id)) ?? onPort[0];
  if (!listener) {
    if (listeners.some((each) => Number.isNaN(each.port))) return undefined;
    return [
      `which has no OTLP receiver on port ${port}`,
      `Turn on a receiver for ${flow.protocol} on that port, or send to the port of one.`,
    ];
  }
  const { id, server, endpoint, protocol } = listener;
  if (protocol !== flow.protocol)
    return [
      `which takes ${protocol} on port ${port}, not ${flow.protocol}`,
      "Use the other port, or the other exporter.",
    ];
  if (/^(localhost|127\.|\[::1\])/.test(endpoint))
    return [`whose receiver ${id} listens on localhost only`, `Set its endpoint to 0.0.0.0:${port}.`];
  if (signals && !signals.get(id)?.has(flow.signal ?? ""))
    return [
      `whose receiver ${id} is in no ${flow.signal} pipeline`,
      `Add it to the receivers of a ${flow.signal} pipeline.`,
    ];
  const path = textAt(server, [`${flow.signal}_url_path`])?.replace(/^\/?/, "/") ?? `/v1/${flow.signal}`;
  const tls = Object.keys(mapAt(server, ["tls"])).some((key) => key.startsWith("cert_"));
  return transport(flow, tls) ?? (protocol === "OTLP HTTP" ? pathIs(flow, path) : undefined);
}

function httpRefusal(flow: Flow, { config, container }: Process, port: number, fallback: number): Refusal {
  const server = mapAt(config?.value, ["server"]);
  const listening = Number(flagOf(container, "server.http-listen-port") ?? server.http_listen_port ?? fallback);
  if (/^(localhost|127\.)/.test(String(server.http_listen_address)))
    return ["which listens on localhost only", "Remove server.http_listen_address."];
  return wrongPort(port, listening || port) ?? transport(flow, server.http_tls_config !== undefined);
}

const pathPrefixOf = (process: Process): string =>
  trimmed(String(fieldOf(process, "server.http_path_prefix", "server.path-prefix") ?? ""));

/** What holds for a Loki whichever way it is reached, through its gateway too. */
export function lokiRequestRefusal(flow: Flow, process: Process): Refusal {
  const { config } = process;
  const prefix = pathPrefixOf(process);
  if (flow.reads === "loki") return pathIs(flow, prefix);
  if (flow.protocol === "Loki push") return pathIs(flow, `${prefix}/loki/api/v1/push`, `${prefix}/api/prom/push`);
  if (flow.protocol !== "OTLP HTTP" || flow.signal !== "logs") return unfit(flow);
  if (read(config?.value, ["limits_config", "allow_structured_metadata"]) === false)
    return [
      "which rejects OTLP while structured metadata is not allowed",
      "Set loki.limits_config.allow_structured_metadata to true.",
    ];
  return pathIs(flow, `${prefix}/otlp/v1/logs`);
}

export function processRefusal(flow: Flow, process: Process, port: number): Refusal {
  const { program } = process;
  const config = process.config?.value;
  if (!config || program === "alloy") return undefined;
  const otlp = flow.protocol?.startsWith("OTLP");
  if (program === "collector") {
    if (otlp)
      return otlpRefusal(flow, port, Object.entries(mapAt(config, ["receivers"])), inPipelines(config, "receivers"));
    return flow.reads ? unfit(flow) : undefined;
  }
  const components = flow.reads ? ["query-frontend", "querier", "read"] : ["distributor", "write"];
  if (!hasTarget(process, ...components))
    return [
      `which is not a component that takes ${flow.reads ? "queries" : "writes"}`,
      `Use the Service of the ${components[0]}.`,
    ];
  if (program === "loki") return httpRefusal(flow, process, port, 3100) ?? lokiRequestRefusal(flow, process);
  if (flow.reads === "tempo") {
    const api = trimmed(String(fieldOf(process, "http_api_prefix", "http-api-prefix") ?? ""));
    return httpRefusal(flow, process, port, 3200) ?? pathIs(flow, pathPrefixOf(process) + api);
  }
  if (!otlp || flow.signal !== "traces") return unfit(flow);
  const receivers = Object.entries(mapAt(config, ["distributor", "receivers"]));
  return receivers.length > 0 ? otlpRefusal(flow, port, receivers) : undefined;
}

export function needsTenant({ program, config, container }: Process): boolean {
  if (!config?.value) return false;
  if (program === "loki")
    return isTrue(flagOf(container, "auth.enabled") ?? read(config.value, ["auth_enabled"]) ?? true);
  return program === "tempo" && isTrue(read(config.value, ["multitenancy_enabled"]));
}
