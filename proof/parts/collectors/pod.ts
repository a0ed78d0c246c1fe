import { listOf, mapAt, mapsAt, mapsIn, read, textAt } from "../../../lib/tree";
import type { Mismatch } from "../../part-api/check/fields";
import type { Process } from "../../part-api/rendered/configs";
import { bareTypeOf, started, typeOf } from "./config";

/** Types known to be missing from a distribution, without underscores, since most have two spellings. */
const ABSENT: [image: RegExp, section: string, types: RegExp][] = [
  [/-k8s$/, "exporters", /^(prometheus|aws)/],
  [/-k8s$/, "extensions", /^sigv4auth$/],
  [/collector$/, "receivers", /^filelog$/],
  [/collector$/, "processors", /^k8sattributes$/],
  [/collector$/, "exporters", /^aws/],
  [/collector$/, "extensions", /^sigv4auth$/],
];
const REMOVED_EXPORTERS = new Map([
  ["loki", "Send to Loki's /otlp path with otlp_http."],
  ["logging", "Use the debug exporter."],
  ["jaeger", "Use otlp_grpc."],
]);

export function* distribution({ config, container }: Process): Iterable<Mismatch> {
  const image = /opentelemetry-collector(-k8s|-contrib)?(?=[:@]|$)/.exec(String(container.image))?.[0];
  if (!image) return;
  const binary = image.replace("opentelemetry-collector", "/otelcol");
  const program = textAt(container, ["command", 0]);
  if (program?.startsWith("/otelcol") && program !== binary)
    yield { message: `image ${image} has no ${program}`, fix: `Run ${binary}, or leave the command out.` };
  // A component that no pipeline uses is still decoded, so its type has to exist.
  for (const section of ["receivers", "processors", "exporters", "extensions"]) {
    for (const type of Object.keys(mapAt(config?.value, [section])).map(typeOf)) {
      const removed = section === "exporters" ? REMOVED_EXPORTERS.get(type) : undefined;
      const bare = bareTypeOf(type);
      if (removed || ABSENT.some(([name, where, types]) => name.test(image) && where === section && types.test(bare)))
        yield {
          message: `image ${image} has no ${type} among its ${section}`,
          fix: removed ?? "Use the opentelemetry-collector-contrib image.",
        };
    }
  }
}

/** In other receivers an endpoint is an address to call. */
const SERVERS = /^(otlp|jaeger|zipkin|loki|otelarrow)$/;

const portOf = (endpoint: unknown): string | undefined => /:(\d+)$/.exec(String(endpoint))?.[1];

/** A server's endpoint is one of the pod's own addresses, with no scheme. */
export function* listenAddresses({ config, pods }: Process): Iterable<Mismatch> {
  const isOwnName = (endpoint: unknown): boolean => String(endpoint).startsWith(`${pods.name}-0`);
  const servers = [
    ...started(config?.value, "receivers").filter(([id]) => SERVERS.test(typeOf(id))),
    ...started(config?.value, "exporters").filter(([id]) => typeOf(id) === "prometheus"),
  ];
  for (const [id, settings] of servers)
    for (const [path, { endpoint, transport }] of mapsIn(settings, (key) => key !== "remote_sampling"))
      if (!transport && !isOwnName(endpoint) && /^https?:\/\/|^(?!localhost:)[a-z][\w.-]*:\d+$/.test(String(endpoint)))
        yield {
          message: `${[id, ...path].join(".")} cannot listen on its endpoint ${String(endpoint).replace(/\/\/.*@/, "//")}`,
          fix: "Write 0.0.0.0:PORT. This component is a server, and sends nothing to that address.",
        };
}

export function* ports({ config, container }: Process): Iterable<Mismatch> {
  const listeners = new Map<string, string>();
  for (const [id, settings] of started(config?.value, "receivers")) {
    if (!SERVERS.test(typeOf(id))) continue;
    for (const [path, { endpoint }] of mapsIn(settings)) {
      const port = portOf(endpoint);
      if (!port || /thrift_(binary|compact)/.test(path.join())) continue;
      const name = [id, ...path].join(".");
      const other = listeners.get(port);
      if (other) yield { message: `receivers ${other} and ${name} share port ${port}`, fix: "Give each its own port." };
      listeners.set(port, name);
    }
  }
  const checks = started(config?.value, "extensions").filter(([id]) => /^health_?check/.test(id));
  const endpoints = checks.map(
    ([, settings]) => textAt(settings, ["http", "endpoint"]) ?? textAt(settings, ["endpoint"]) ?? "localhost:13133",
  );
  const reachable = endpoints.filter((endpoint) => !/^(localhost|127\.)/.test(endpoint)).map(portOf);
  for (const probe of ["livenessProbe", "readinessProbe", "startupProbe"]) {
    const probePort = read(container, [probe, "httpGet", "port"]);
    const port = mapsAt(container, ["ports"]).find(({ name }) => name === probePort)?.containerPort ?? probePort;
    if (port !== 13133 || reachable.includes("13133") || reachable.includes(undefined)) continue;
    return yield {
      message: `${probe} calls port 13133, where no health_check extension listens on the pod's address`,
      fix: "List health_check in service.extensions, with the endpoint ${env:MY_POD_IP}:13133.",
    };
  }
}

export function* nodeLogs({ config, container, pods }: Process): Iterable<Mismatch> {
  const globs = started(config?.value, "receivers").flatMap(([, { include }]) => listOf(include).map(String));
  if (!globs.some((glob) => /^\/var\/log\/(pods|containers)\//.test(glob))) return;
  const identity = (key: string): unknown =>
    read(container, ["securityContext", key]) ?? read(pods.spec, ["securityContext", key]);
  const groups = ["fsGroup", "supplementalGroups"].flatMap((key) => listOf(read(pods.spec, ["securityContext", key])));
  if (![identity("runAsUser"), identity("runAsGroup"), ...groups].includes(0))
    yield {
      message: `user is ${String(identity("runAsUser") ?? 10001)}, who cannot read the pod logs that root owns`,
      fix: "Set securityContext.runAsUser to 0.",
    };
}
