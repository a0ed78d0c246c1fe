import { textAt } from "../../../lib/tree";
import type { StackObject } from "./objects";
import type { Service } from "./services";
import type { RenderedStack } from "./stack";

/** Where the short names in one of the operator's resources are looked up: beside the server that reads it. */
export function readerNamespace({ kind, namespace }: StackObject, stack: RenderedStack): string {
  if (!/^(Probe|ScrapeConfig|ServiceMonitor|PodMonitor|AlertmanagerConfig)$/.test(kind)) return namespace;
  const servers = stack.ofKind(kind === "AlertmanagerConfig" ? "Alertmanager" : "Prometheus");
  return (servers.find((server) => server.namespace === namespace) ?? servers[0])?.namespace ?? namespace;
}

/** The Service at a HOST:PORT that is written in an object. */
export function serviceAt(address: unknown, object: StackObject, stack: RenderedStack): Service | undefined {
  const [name = "", namespace = readerNamespace(object, stack)] = String(address).replace(/:\d+$/, "").split(".");
  return stack.service(namespace, name);
}

export const proberOf = (probe: StackObject, stack: RenderedStack): Service | undefined =>
  serviceAt(textAt(probe.body, ["spec", "prober", "url"]), probe, stack);
