import { isTrue, listOf, mapAt, mapLeaves, read, textAt } from "../../../lib/tree";
import type { Process } from "../../part-api/rendered/configs";
import { addressesIn, addressesUnder, parseAddress, parseCalled } from "../../../lib/address";
import { type Flow, type Protocol, tenantIn } from "../../part-api/check/flow";
import { BRACED_VARIABLE } from "../../part-api/check/readings";
import { bareTypeOf, typeOf } from "./config";

/** The components of a section that a collector's pipelines use, each with its signals. */
export function inPipelines(config: unknown, side: string): Map<string, Set<string>> {
  const used = new Map<string, Set<string>>();
  for (const [name, pipeline] of Object.entries(mapAt(config, ["service", "pipelines"])))
    for (const id of listOf(read(pipeline, [side])).map(String))
      used.set(id, (used.get(id) ?? new Set<string>()).add(typeOf(name)));
  return used;
}

type Sending = Omit<Flow, "source" | "namespace" | "senders">;

function balancedEndpoints(resolver: unknown): string[] {
  const host = textAt(resolver, ["dns", "hostname"]);
  const service = textAt(resolver, ["k8s", "service"]);
  return [
    ...listOf(read(resolver, ["static", "hostnames"])).map((name) => String(name).replace(/^[^:]*$/, "$&:4317")),
    ...(host ? [`${host}:${String(read(resolver, ["dns", "port"]) ?? 4317)}`] : []),
    ...(service ? listOf(read(resolver, ["k8s", "ports"]) ?? 4317).map((port) => `${service}:${String(port)}`) : []),
  ];
}

const PROTOCOLS: Record<string, Protocol> = {
  otlp: "OTLP gRPC",
  otlpgrpc: "OTLP gRPC",
  loadbalancing: "OTLP gRPC",
  otlphttp: "OTLP HTTP",
  prometheusremotewrite: "remote write",
};

function* exported(id: string, exporter: unknown, signal: string): Generator<Sending> {
  const protocol = PROTOCOLS[bareTypeOf(id)];
  const where = `exporters.${id}`;
  if (!protocol) {
    for (const [where, address] of addressesUnder(exporter, ["exporters", id])) yield { where, address };
    return;
  }
  const balanced = bareTypeOf(id) === "loadbalancing";
  const client = balanced ? read(exporter, ["protocol", "otlp"]) : exporter;
  const own = protocol === "OTLP HTTP" ? read(client, [`${signal}_endpoint`]) : undefined;
  // An authenticator such as headers_setter may add the tenant.
  const tenant = tenantIn(read(client, ["headers"])) || (read(client, ["auth"]) ? undefined : "");
  const endpoints = balanced ? balancedEndpoints(read(exporter, ["resolver"])) : [own ?? read(client, ["endpoint"])];
  for (const address of endpoints.map(parseCalled)) {
    if (!address) continue;
    if (protocol === "OTLP HTTP" && !own) address.path += `/v1/${signal}`;
    const byDefault = protocol === "OTLP gRPC" && !isTrue(read(client, ["tls", "insecure"]));
    yield { where, address, protocol, signal, tenant, tls: address.scheme === "https" || byDefault };
  }
}

export function* collectorFlows({ config, pods, environment }: Process): Generator<Flow> {
  if (!config) return;
  const origin = { source: config.owner, namespace: pods.namespace, senders: [pods] };
  const exporters = mapLeaves(read(config.value, ["exporters"]), (leaf) =>
    typeof leaf === "string"
      ? leaf.replace(BRACED_VARIABLE, (whole, name: string) => environment.values.get(name) ?? whole)
      : leaf,
  );
  for (const [id, signals] of inPipelines(config.value, "exporters"))
    for (const signal of signals)
      for (const sending of exported(id, read(exporters, [id]), signal)) yield { ...origin, ...sending };
  for (const id of inPipelines(config.value, "receivers").keys()) {
    if (bareTypeOf(id) === "otlp") continue;
    for (const [where, address] of addressesUnder(read(config.value, ["receivers", id]), ["receivers", id]))
      yield { ...origin, where, address };
  }
}

const ALLOY_PROTOCOLS: Record<string, Protocol> = {
  "otelcol.exporter.otlp": "OTLP gRPC",
  "otelcol.exporter.otlphttp": "OTLP HTTP",
  "prometheus.remote_write": "remote write",
  "loki.write": "Loki push",
};

/** Reads the literal addresses of Alloy's components. One that is computed is left alone. */
export function* alloyFlows({ config, pods }: Process): Generator<Flow> {
  if (!config) return;
  const text = config.text.replace(/^\s*\/\/.*$/gm, "").replace(/^\s*\/\*[^]*?\*\//gm, "");
  const origin = { source: config.owner, namespace: pods.namespace, senders: [pods] };
  for (const block of text.split(/^\s*(?=\w+\.[\w.]+\s+"\w+"\s*\{)/m)) {
    const [, type = "", label = ""] = /^([\w.]+)\s+"(\w+)"/.exec(block) ?? [];
    const protocol = ALLOY_PROTOCOLS[type];
    const where = `${type}.${label}`;
    for (const [, key = "", value = ""] of protocol ? [] : block.matchAll(/(\w+?)_*"?\s*=\s*"([^"]*)"(?!\s*\+)/g)) {
      const isBalanced = type.endsWith(".loadbalancing") && /^(service|hostname)$/.test(key);
      for (const address of isBalanced ? [parseAddress(value)] : addressesIn(key, value))
        if (address) yield { ...origin, where, address: { ...address, doubtful: true } };
    }
    if (!protocol || !text.includes(`${where}.`)) continue;
    const named = /(?:tenant_id|"x-scope-orgid")\s*=\s*(?:"([^"]*)")?/i.exec(block);
    const tenant = named ? named[1] : /\bauth\s*=|stage\.tenant/.test(text) ? undefined : "";
    const signals = protocol.startsWith("OTLP")
      ? ["logs", "metrics", "traces"].filter((name) => new RegExp(`${name}\\s*=\\s*\\[[^\\]]*${where}\\.`).test(text))
      : [undefined];
    for (const [, url] of block.matchAll(/\b(?:endpoint|url)\s*=\s*"([^"]*)"(?!\s*\+)/g))
      for (const signal of signals) {
        const address = parseAddress(url);
        if (!address) continue;
        if (protocol === "OTLP HTTP") address.path += `/v1/${signal}`;
        const tls = address.scheme === "https" || (protocol === "OTLP gRPC" && !/\binsecure\s*=\s*true/.test(block));
        yield { ...origin, where, address, protocol, signal, tenant, tls };
      }
  }
}
