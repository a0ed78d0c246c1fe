import { groupBy } from "../../../../lib/lists";
import { isTrue, mapAt, mapsAt, mapsIn, read, textAt } from "../../../../lib/tree";
import type { Values } from "../../../../lib/values";
import { type Address, addressesIn, addressesInText, addressesUnder, parseAddress } from "../../../../lib/address";
import { type Flow, TENANT_HEADER } from "../../../part-api/check/flow";
import type { CheckContext } from "../../../part-api/check/rule";
import { type ConfigFile, mountedFiles, type Process } from "../../../part-api/rendered/configs";
import { isTestHook, type StackObject } from "../../../part-api/rendered/objects";
import { once } from "../../../part-api/rendered/once";
import { alertmanagerSecret } from "../../../part-api/rendered/operator";
import { argsOf, containersOf, type PodSet } from "../../../part-api/rendered/pods";
import { proberOf, readerNamespace } from "../../../part-api/rendered/probers";
import { readsSection } from "../../../part-api/rendered/processes";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { isCharts } from "../../../part-api/rendered/ports";
import { injectedBy } from "./sdks";

/** What the adapter and Promtail send. */
const KNOWN_SETTINGS = new Map<string, Pick<Flow, "protocol" | "reads">>([
  ["--prometheus-url", { protocol: "queries", reads: "prometheus" }],
  ["-client.url", { protocol: "Loki push" }],
  ["clients.url", { protocol: "Loki push" }],
]);

const addressesOf = once(({ value }: ConfigFile) => [...addressesUnder(value)]);

function* storeFlows(process: Process): Generator<Flow> {
  const { config, pods } = process;
  if (!config) return;
  const on = (...path: string[]): boolean => isTrue(read(config.value, path));
  for (const [where, shared] of addressesOf(config)) {
    const address = { ...shared };
    if (!readsSection(process, where)) continue;
    if (where === "config.endpoint" && !/^s3$/i.test(String(read(config.value, ["type"])))) continue;
    if (where.startsWith("ruler.remote_write") && !on("ruler", "remote_write", "enabled")) continue;
    if (where.startsWith("query_range.results_cache") && !on("query_range", "cache_results")) continue;
    if (where.includes("boltdb_shipper") && !config.text.includes("boltdb-shipper")) continue;
    const flow: Flow = { source: config.owner, where, namespace: pods.namespace, senders: [pods], address };
    if (/remote_write.*\.url$/.test(where)) flow.protocol = "remote write";
    if (where === "ruler.alertmanager_url") {
      flow.protocol = "alerts";
      address.discovered ||= on("ruler", "enable_alertmanager_discovery");
    }
    if (where === "memberlist.join_members")
      address.port ??= Number(read(config.value, ["memberlist", "bind_port"]) ?? 7946);
    yield flow;
  }
}

function* containerFlows(pods: PodSet, container: Values): Generator<Flow> {
  const origin = { source: pods.owner, namespace: pods.namespace, senders: [pods] };
  const args = argsOf(container);
  const entries = [
    ...args.map((arg, index): [string, string] => {
      const [, flag, value = ""] = /^(-[\w.-]+)=(.*)$/s.exec(arg) ?? [];
      const previous = args[index - 1] ?? "";
      return flag ? [flag, value] : [/^-[\w.-]+$/.test(previous) ? previous : `argument ${index + 1}`, arg];
    }),
    ...mapsAt(container, ["env"]).map(({ name, value }): [string, string] => [String(name), String(value ?? "")]),
  ];
  const settings = new Map(entries);
  // Of a variable the last value counts, and of a flag each.
  for (const [where, text] of entries.filter(([name, value]) => name.startsWith("-") || settings.get(name) === value)) {
    const filled = text.replace(/\$\((\w+)\)/g, (whole, name: string) => settings.get(name) || whole);
    if (filled !== text && !parseAddress(text))
      for (const address of addressesIn(where, filled))
        yield { ...origin, where, address: { ...address, doubtful: true } };
    if (!isCharts(pods.owner)) for (const address of addressesInText(text)) yield { ...origin, where, address };
    if (
      where.endsWith("_HOST") &&
      /^[a-z][a-z\d-]+$/.test(text) &&
      !isCharts(pods.owner) &&
      !settings.has(where.replace(/HOST$/, "PORT"))
    )
      yield { ...origin, where, address: { host: text, path: "", doubtful: true } };
    const portSetting = where.replace(/host$/, "port").replace(/Host$/, "Port").replace(/HOST$/, "PORT");
    const port = portSetting !== where && settings.get(portSetting);
    for (const address of addressesIn(where, port && !text.includes(":") ? `${text}:${port}` : text)) {
      yield { ...origin, where, address, ...KNOWN_SETTINGS.get(where) };
    }
  }
}

function* dataSourceFlows(file: ConfigFile, senders: PodSet[]): Generator<Flow> {
  for (const source of mapsAt(file.value, ["datasources"])) {
    const address = parseAddress(source.url);
    if (!address || source.access === "direct") continue;
    const header = Object.entries(mapAt(source, ["jsonData"])).find(([, name]) => TENANT_HEADER.test(String(name)));
    yield {
      source: file.owner,
      where: `the data source ${String(source.name)}`,
      namespace: senders[0]?.namespace ?? file.owner.namespace,
      senders,
      address,
      protocol: "queries",
      reads: String(source.type),
      tenant: String((header && read(source, ["secureJsonData", header[0].replace("Name", "Value")])) ?? ""),
    };
  }
}

function* fileFlows(file: ConfigFile, senders: PodSet[]): Generator<Flow> {
  const { owner, key, text } = file;
  const origin = { source: owner, namespace: owner.namespace, senders };
  // Dashboards and rules hold prose.
  if (/"panels"\s*:|^groups:/m.test(text)) return;
  if (key.endsWith(".sh") || text.includes("proxy_pass")) {
    // A chart's proxy and scripts name components that need not run.
    if (!isCharts(owner)) for (const address of addressesInText(text)) yield { ...origin, where: key, address };
  } else if (/\.(ya?ml|json)$/.test(key)) {
    for (const [path, address] of addressesUnder(file.value))
      yield { ...origin, where: `${path} of ${key}`, address, ...(/promtail/.test(key) && KNOWN_SETTINGS.get(path)) };
  } else if (key.endsWith(".ini")) {
    for (const section of text.split(/^(?=\[)/m).filter((part) => !/^enabled\s*=\s*false/m.test(part)))
      for (const [, name = "", value = ""] of section.matchAll(/^(\w+) *= *(\S+)$/gm))
        for (const address of addressesIn(name, value)) yield { ...origin, where: `${name} of ${key}`, address };
  } else for (const address of addressesIn(key, text)) yield { ...origin, where: key, address };
}

function serviceAddress(reference: Values, namespace: string, port: unknown): Address {
  const host = `${String(reference.name)}.${String(reference.namespace ?? namespace)}.svc`;
  return { host, port: typeof port === "number" || typeof port === "string" ? port : undefined, path: "" };
}

/** Prometheus calls the prober, and the prober looks up the targets. */
function* probeFlows(source: StackObject, stack: RenderedStack): Generator<Flow> {
  const { spec } = source.body;
  const field = (key: string): string | undefined => textAt(spec, ["prober", key]);
  const namespace = readerNamespace(source, stack);
  const url = field("url") ?? "/";
  const prober =
    !url.includes("/") &&
    parseAddress(`${field("scheme")?.toLowerCase() ?? "http"}://${url}${field("path") ?? "/probe"}`);
  if (prober) yield { source, namespace, senders: [], where: "spec.prober.url", address: prober };
  // Where a prober outside the stack looks up a short name is not known.
  const beside = proberOf(source, stack)?.namespace;
  for (const [where, address] of addressesUnder(read(spec, ["targets"]), ["spec", "targets"]))
    if (beside || address.host.includes("."))
      yield { source, namespace: beside ?? namespace, senders: [], where, address };
}

function* objectFlows(source: StackObject, ownPods: PodSet[], stack: RenderedStack): Generator<Flow> {
  const { kind, body } = source;
  const namespace = readerNamespace(source, stack);
  const origin = { source, namespace, senders: ownPods };
  if (kind === "Probe") yield* probeFlows(source, stack);
  else if (kind === "Instrumentation") {
    // Each pod that is given the address looks it up from its own namespace.
    const address = parseAddress(read(body, ["spec", "exporter", "endpoint"]));
    const users = new Set(injectedBy(source, stack).map(([pods]) => pods.namespace));
    for (const within of users.size > 0 ? users : [namespace])
      if (address)
        yield {
          source,
          namespace: within,
          senders: [],
          where: "spec.exporter.endpoint",
          address: { ...address, doubtful: true },
        };
  } else if (kind === "ServiceMonitor" || kind === "PodMonitor") {
    for (const [where, address] of addressesUnder(body.spec, ["spec"]))
      if (where.endsWith("__address__")) yield { ...origin, where, address };
  } else if (/^(Prometheus|Alertmanager|AlertmanagerConfig|ScrapeConfig|ThanosRuler)$/.test(kind)) {
    const spec = { ...mapAt(body, ["spec"]), containers: undefined, initContainers: undefined };
    for (const [where, address] of addressesUnder(spec, ["spec"]))
      yield { ...origin, where, address, ...(where === "spec.remoteWrite.url" && { protocol: "remote write" }) };
    for (const target of mapsAt(body, ["spec", "alerting", "alertmanagers"])) {
      const path = String(target.pathPrefix ?? "").replace(/\/+$/, "");
      const scheme = textAt(target, ["scheme"])?.toLowerCase();
      const address = { ...serviceAddress(target, namespace, target.port), path, scheme, discovered: true };
      yield { ...origin, where: "spec.alerting.alertmanagers", address, protocol: "alerts" };
    }
  } else if (/^(Ingress|APIService|.*WebhookConfiguration)$/.test(kind)) {
    for (const [path, reference] of mapsIn(body, (key) => key !== "metadata")) {
      if (path.at(-1) !== "service") continue;
      const port = read(reference, ["port", "number"]) ?? read(reference, ["port", "name"]) ?? reference.port ?? 443;
      // The load balancer controller's name for an action that an annotation defines.
      if (port === "use-annotation") continue;
      const address = serviceAddress(reference, namespace, port);
      yield { ...origin, where: path.join("."), address, ...(kind !== "Ingress" && { protocol: "API calls" }) };
    }
  }
}

/** Who sends what to which address, over the whole stack. */
export function* flowsOf({ stack, parts }: CheckContext): Generator<Flow> {
  const running = stack.pods.filter(({ replicas, owner }) => replicas > 0 && !isTestHook(owner));
  const understood = new Set(stack.allProcesses.map(({ config }) => config));
  for (const process of stack.allProcesses) if (/loki|tempo|thanos/.test(process.program)) yield* storeFlows(process);
  for (const part of parts) yield* part.flows?.(stack) ?? [];

  const users = new Map<ConfigFile, PodSet[]>();
  const operated = groupBy(running, ({ owner }) => owner);
  for (const pods of running) {
    const { owner, namespace } = pods;
    const named = Object.entries(mapAt(owner.body, ["spec"])).flatMap(([field, value]) =>
      /^(additional\w+Configs|queryConfig|alertmanagersConfig)$/.test(field) ? (textAt(value, ["name"]) ?? []) : [],
    );
    const secrets = owner.kind === "Alertmanager" ? [alertmanagerSecret(owner)] : named;
    const files = new Set(secrets.flatMap((name) => stack.filesOf("Secret", namespace, name)));
    for (const container of containersOf(pods)) {
      yield* containerFlows(pods, container);
      for (const file of mountedFiles(pods, container, stack.filesOf).values()) files.add(file);
      for (const from of mapsAt(container, ["envFrom"])) {
        const [kind, field] = from.secretRef
          ? (["Secret", "secretRef"] as const)
          : (["ConfigMap", "configMapRef"] as const);
        for (const file of stack.filesOf(kind, namespace, textAt(from, [field, "name"]) ?? "")) files.add(file);
      }
    }
    for (const file of files) if (!users.get(file)?.push(pods)) users.set(file, [pods]);
  }

  const grafana = running.filter(({ labels }) => labels["app.kubernetes.io/name"] === "grafana");
  for (const file of stack.files) {
    const senders = users.get(file);
    if (understood.has(file)) continue;
    if (/^"?datasources"?:/m.test(file.text)) yield* dataSourceFlows(file, senders ?? grafana);
    else if (senders) yield* fileFlows(file, senders);
  }
  for (const object of stack.objects) yield* objectFlows(object, operated.get(object) ?? [], stack);
  for (const [where, address] of addressesUnder(stack.plan.outputs))
    if (address.host.includes(".svc")) yield { source: "Stack outputs", where, namespace: "", senders: [], address };
}
