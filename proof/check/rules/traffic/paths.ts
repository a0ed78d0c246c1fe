import { selects } from "../../../../lib/label-selectors";
import { labelsAt, listOf, mapsAt, read, textAt } from "../../../../lib/tree";
import { isDeferred } from "../../../../lib/unknowns";
import type { Values } from "../../../../lib/values";
import { subject } from "../../../part-api/check/flow";
import { type Check, type CheckContext, error, type Problem, warning } from "../../../part-api/check/rule";
import type { StackObject } from "../../../part-api/rendered/objects";
import type { Service } from "../../../part-api/rendered/services";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { isUnder, trimmed, type WebServer, webServersOf } from "./prefixes";
import { containerPort, loopbackFlows, routesOf } from "./routes";

type Listener = Pick<WebServer, "pods" | "port">;

/** Whether a port of a Service, by its name or number, ends at the server. */
const leadsTo = (server: Listener, service: Service | undefined, port: unknown, stack: RenderedStack): boolean =>
  service !== undefined &&
  stack.podsBehind(service).includes(server.pods) &&
  service.ports.some(
    (each) => (each.name === port || each.port === port) && containerPort(server.pods, each.targetPort) === server.port,
  );

interface Opening {
  ingress: StackObject;
  host: string;
  path: string;
  rule: Values;
}

const openingsOf = (server: Listener, stack: RenderedStack): Opening[] =>
  stack.ofKind("Ingress").flatMap((ingress) =>
    mapsAt(ingress.body, ["spec", "rules"]).flatMap(({ host, http }) =>
      mapsAt(http, ["paths"]).flatMap((rule) => {
        const { name, port } = mapsAt(rule, ["backend", "service"])[0] ?? {};
        const service = stack.service(ingress.namespace, String(name));
        if (!leadsTo(server, service, read(port, ["number"]) ?? read(port, ["name"]), stack)) return [];
        // What follows is a wildcard or a regular expression.
        const path = trimmed((textAt(rule, ["path"]) ?? "").replace(/\/?(\.?\*|[(?[$]).*/, ""));
        return { ingress, host: String(host ?? ""), path, rule };
      }),
    ),
  );

/** The annotations with which the common controllers change a request's path, or may. */
const REWRITES = /rewrite|strip-?path|middlewares|\/transforms\.|backend-path-prefix|rule[.-]type/;

/** The servers' own routes. An Ingress may publish only one of them. */
const OWN_ROUTES =
  /^\/(api|apis|-|metrics|federate|probe|public|public-dashboards|login|logout|d|d-solo|render|avatar|static|assets|graph|query|dashboard)(\/|$)/;

function mismatch(server: WebServer, { ingress, host, path }: Opening): Problem | undefined {
  const { name, prefix, links, url, settings } = server;
  const annotations = labelsAt(ingress.body, ["metadata", "annotations"]);
  const rewrite = Object.keys(annotations).find((key) =>
    key.endsWith("snippet") ? /rewrite|proxy_pass|sub_filter|lua/.test(annotations[key] ?? "") : REWRITES.test(key),
  );
  const shown = (text: string): string => text || "/";
  const address = `https://${host || "HOST"}${path}/`;
  const prefixValue = name === "Grafana" ? "true" : shown(path);
  const fix = `Set ${settings[1]} to ${name === "Thanos" ? shown(path) : address} and ${settings[0]} to ${prefixValue}, or change the Ingress's path.`;
  const opens = `It publishes ${name.replace("The", "the")} under ${shown(path)}`;
  if (rewrite) {
    const strips = /rewrite-target$/.test(rewrite) && /^\/(\$\d)?$/.test(annotations[rewrite] ?? "");
    if (!strips || !path) return undefined;
    if (prefix)
      return warning(
        ingress,
        `${opens} and removes that from each request, but the server answers under ${prefix}.`,
        `Remove the rewrite, or the server's ${settings[0]}.`,
      );
    return links.endsWith(path)
      ? undefined
      : warning(
          ingress,
          `${opens}, but the server's links and redirects lead to ${shown(links)}.`,
          `Set ${settings[1]} to ${address}.`,
        );
  }
  if (OWN_ROUTES.test(path.slice(isUnder(path, prefix) ? prefix.length : 0))) return undefined;
  if (path !== prefix && !isUnder(prefix, path))
    return warning(
      ingress,
      `${opens}, but the server answers under ${shown(prefix)}, so its pages and redirects are not found.`,
      fix,
    );
  // Under another host, a proxy in front may remove the path.
  const isThisHost = !url.includes("//") || url.includes(`//${host}`) || url.includes("%(domain)s");
  if (links !== prefix && (isThisHost || path))
    return warning(
      ingress,
      `${opens}, but the server answers under ${shown(prefix)} and links to ${shown(links)}.`,
      fix,
    );
  return undefined;
}

/** To a load balancer of AWS, a path with no wildcard is exact unless its type is Prefix. */
function isExact({ ingress: { body }, rule: { path, pathType } }: Opening): boolean {
  const className =
    read(body, ["spec", "ingressClassName"]) ?? read(body, ["metadata", "annotations", "kubernetes.io/ingress.class"]);
  return (
    pathType === "Exact" ||
    (className === "alb" && pathType === "ImplementationSpecific" && /^[^*]+$/.test(String(path ?? "")))
  );
}

function* ingressProblems(server: WebServer, stack: RenderedStack): Generator<Problem> {
  const openings = openingsOf(server, stack);
  for (const opening of openings) {
    const siblings = openings.filter(({ host }) => host === opening.host);
    const problem = mismatch(server, opening);
    if (problem && siblings.every((other) => mismatch(server, other))) yield problem;
    else if (opening.path === server.prefix && siblings.every(isExact))
      yield warning(
        opening.ingress,
        `With the pathType ${String(opening.rule.pathType)}, it passes on only ${String(opening.rule.path)} itself, and none of the server's pages.`,
        "Set pathType to Prefix.",
      );
  }
}

/** An OTLP receiver has no prefix, only a whole path for each signal. */
function* otlpProblems(stack: RenderedStack): Generator<Problem> {
  for (const { pods, config } of stack.allProcesses)
    for (const { ingress, path } of config?.text.includes("_url_path") ? [] : openingsOf({ pods, port: 4318 }, stack)) {
      const annotations = JSON.stringify(read(ingress.body, ["metadata", "annotations"]) ?? "");
      if (path && !isUnder(path, "/v1") && !REWRITES.test(annotations))
        yield warning(
          ingress,
          `It publishes an OTLP receiver under ${path}, but that answers only under /v1.`,
          "Use the path / or /v1, or remove the prefix from each request.",
        );
    }
}

/** The monitors' endpoints on the server's port. */
function* scrapesOf(server: WebServer, stack: RenderedStack): Generator<[StackObject, Values]> {
  const { pods } = server;
  const own = stack.services.filter(
    ({ namespace, selector }) => namespace === pods.namespace && selects({ matchLabels: selector }, pods.labels),
  );
  for (const monitor of stack.ofKind("ServiceMonitor", "PodMonitor")) {
    const { spec } = monitor.body;
    const named = listOf(read(spec, ["namespaceSelector", "matchNames"]));
    const namespaces = named.length > 0 ? named : [monitor.namespace];
    if (!read(spec, ["namespaceSelector", "any"]) && !namespaces.includes(pods.namespace)) continue;
    const selector = read(spec, ["selector"]);
    const services = own.filter(({ labels }) => selects(selector, labels));
    const endpoints = [
      ...mapsAt(spec, ["endpoints"]).filter(({ port }) => services.some((one) => leadsTo(server, one, port, stack))),
      ...mapsAt(spec, ["podMetricsEndpoints"]).filter(
        ({ port }) => selects(selector, pods.labels) && containerPort(pods, String(port)) === server.port,
      ),
    ];
    for (const endpoint of endpoints)
      if (!/__(metrics_path|address|scheme)__/.test(JSON.stringify(endpoint.relabelings ?? "")))
        yield [monitor, endpoint];
  }
}

/** Each request to a server: who makes it, how a finding opens, and what it asks for. */
type Request = [source: StackObject | string, opening: string, scheme: unknown, path: string];

function* requestsOf(server: WebServer, context: CheckContext): Generator<Request> {
  const { pods, port, container } = server;
  for (const probe of ["startupProbe", "livenessProbe", "readinessProbe"]) {
    const [{ path = "/", port: called, scheme = "http" } = {}] = mapsAt(container, [probe, "httpGet"]);
    // The root redirects to the prefix, which a probe takes for success.
    if (called && containerPort(pods, called as string | number) === port)
      yield [pods.owner, `Its ${probe} calls ${String(path)}`, scheme, path === "/" ? server.prefix : String(path)];
  }
  for (const [monitor, { path, scheme = "http", tlsConfig }] of scrapesOf(server, context.stack)) {
    const scraped = String(path || "/metrics");
    // With a client's certificate, it may be a mesh's proxy that answers.
    yield [monitor, `It scrapes ${scraped}`, read(tlsConfig, ["certFile"]) ? undefined : scheme, scraped];
  }
  const flows = routesOf(context).flatMap((route) => {
    if ("cause" in route || !route.targets.some((target) => target.pods === pods && target.port === port)) return [];
    // The check of receivers knows the whole path of a flow with a protocol.
    return route.flow.protocol && pods.owner.kind !== pods.controller ? [] : route.flow;
  });
  const own = loopbackFlows(context).filter(
    ({ senders, address }) => senders.includes(pods) && address.port === port && !address.doubtful,
  );
  for (const flow of [...flows, ...own])
    if (flow.address.scheme) yield [flow.source, `${subject(flow)} is called`, flow.address.scheme, flow.address.path];
}

function* clientProblems(server: WebServer, context: CheckContext): Generator<Problem> {
  const { pods, prefix, tls, keepsRoot } = server;
  const name = server.name.replace("The", "the");
  for (const [source, opening, scheme, path] of requestsOf(server, context)) {
    const protocol = String(scheme).toLowerCase();
    // Grafana answers its API at the root too.
    const isServed =
      name === "Grafana" || isUnder(trimmed(path), prefix) || (keepsRoot && /^\/(-\/|metrics$)/.test(path));
    if (tls !== undefined && protocol === (tls ? "http" : "https"))
      yield warning(
        source,
        `${opening} with the scheme ${protocol}, but ${name} speaks ${tls ? "https" : "plain http"}.`,
        `Use the scheme ${tls ? "https" : "http"} there.`,
      );
    else if (!isServed)
      yield (source === pods.owner && opening.startsWith("Its") ? error : warning)(
        source,
        `${opening}, but ${name} answers only under ${prefix}.`,
        `Start the path with ${prefix}, or set the server's ${server.settings[0]} to /.`,
      );
  }
}

/** Ingresses, probes, monitors and clients use the scheme and the path with which a server answers. */
export const paths: Check = {
  name: "paths",
  *run(context) {
    yield* otlpProblems(context.stack);
    for (const server of webServersOf(context.stack)) {
      const { name, url, pods, settings } = server;
      const isFatal = name === "Alertmanager";
      if (
        name !== "Thanos" &&
        (isFatal ? /^(?!https?:)[^@]+$/ : /^(?!https?:)\w[^@]*$/).test(url) &&
        !isDeferred(url) &&
        !url.includes("$")
      )
        yield (isFatal ? error : warning)(
          pods.owner,
          `Its ${settings[1]} ${url} has no scheme, so ${isFatal ? "it does not start" : "all of it is taken for a path"}.`,
          "Start it with https://.",
        );
      yield* ingressProblems(server, context.stack);
      yield* clientProblems(server, context);
    }
  },
};
