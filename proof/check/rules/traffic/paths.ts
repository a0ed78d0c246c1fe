import { selects } from "../../../../lib/label-selectors";
import { labelsAt, listOf, mapsAt, read, textAt } from "../../../../lib/tree";
import type { Values } from "../../../../lib/values";
import { subject } from "../../../part-api/check/flow";
import { type Check, type CheckContext, error, type Problem, warning } from "../../../part-api/check/rule";
import type { StackObject } from "../../../part-api/rendered/objects";
import type { Service } from "../../../part-api/rendered/services";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { isUnder, trimmed, type WebServer, webServersOf } from "./prefixes";
import { containerPort, loopbackFlows, routesOf } from "./routes";

/** Whether a port of a Service, by its name or number, ends at the server. */
const leadsTo = (server: WebServer, service: Service | undefined, port: unknown, stack: RenderedStack): boolean =>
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

const openingsOf = (server: WebServer, stack: RenderedStack): Opening[] =>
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

/** The paths that monitors scrape on the server's port. */
function* scrapesOf(server: WebServer, stack: RenderedStack): Generator<[StackObject, string]> {
  const { pods } = server;
  for (const monitor of stack.ofKind("ServiceMonitor", "PodMonitor")) {
    const { spec } = monitor.body;
    const named = listOf(read(spec, ["namespaceSelector", "matchNames"]));
    const namespaces = named.length > 0 ? named : [monitor.namespace];
    if (!read(spec, ["namespaceSelector", "any"]) && !namespaces.includes(pods.namespace)) continue;
    const selector = read(spec, ["selector"]);
    const services = stack.services.filter(({ labels }) => selects(selector, labels));
    const endpoints = [
      ...mapsAt(spec, ["endpoints"]).filter(({ port }) => services.some((one) => leadsTo(server, one, port, stack))),
      ...mapsAt(spec, ["podMetricsEndpoints"]).filter(
        ({ port }) => selects(selector, pods.labels) && containerPort(pods, String(port)) === server.port,
      ),
    ];
    for (const { path, relabelings } of endpoints)
      if (!JSON.stringify(relabelings ?? "").includes("__metrics_path__")) yield [monitor, String(path || "/metrics")];
  }
}

function* clientProblems(server: WebServer, context: CheckContext): Generator<Problem> {
  const { name, pods, prefix, port, container } = server;
  const misses = (path: string): boolean =>
    !isUnder(trimmed(path), prefix) && !(server.keepsRoot && /^\/(-\/|metrics$)/.test(path));
  const but = `but ${name.replace("The", "the")} answers only under ${prefix}.`;
  const fix = `Start the path with ${prefix}, or set the server's ${server.settings[0]} to /.`;
  for (const probe of ["startupProbe", "livenessProbe", "readinessProbe"]) {
    const [{ path = "/", port: called } = {}] = mapsAt(container, [probe, "httpGet"]);
    // The root redirects to the prefix, which a probe takes for success.
    if (called && containerPort(pods, called as string | number) === port && path !== "/" && misses(String(path)))
      yield error(pods.owner, `Its ${probe} calls ${String(path)}, ${but}`, fix);
  }
  for (const [monitor, path] of scrapesOf(server, context.stack))
    if (misses(path)) yield warning(monitor, `It scrapes ${path}, ${but}`, fix);
  const flows = routesOf(context).flatMap((route) => {
    if ("cause" in route || !route.targets.some((target) => target.pods === pods && target.port === port)) return [];
    // The check of receivers knows the whole path of a flow with a protocol.
    return route.flow.protocol && pods.owner.kind !== pods.controller ? [] : route.flow;
  });
  const own = loopbackFlows(context).filter(
    ({ senders, address }) => senders.includes(pods) && address.port === port && !address.doubtful,
  );
  for (const flow of [...flows, ...own])
    if (flow.address.scheme && misses(flow.address.path))
      yield warning(flow.source, `${subject(flow)} has another path, ${but}`, fix);
}

/** Ingresses, probes, monitors and clients use the path under which a server answers. */
export const paths: Check = {
  name: "paths",
  *run(context) {
    for (const server of webServersOf(context.stack)) {
      yield* ingressProblems(server, context.stack);
      // Grafana answers its API at the root too.
      if (server.prefix && server.name !== "Grafana") yield* clientProblems(server, context);
    }
  },
};
