import { textAt } from "../../../lib/tree";
import type { StackObject } from "./objects";
import type { Service } from "./services";
import type { RenderedStack } from "./stack";

/** Where the short names in one of the operator's resources are looked up: beside the server that reads it. */
export function readerNamespace({ kind, namespace }: StackObject, stack: RenderedStack): string {
  if (!/^(Probe|ScrapeConfig|AlertmanagerConfig)$/.test(kind)) return namespace;
  const servers = stack.ofKind(kind === "AlertmanagerConfig" ? "Alertmanager" : "Prometheus");
  return (servers.find((server) => server.namespace === namespace) ?? servers[0])?.namespace ?? namespace;
}

/** The Service that a Probe's `prober.url` names. */
export function proberOf(probe: StackObject, stack: RenderedStack): Service | undefined {
  const host = (textAt(probe.body, ["spec", "prober", "url"]) ?? "").replace(/:\d+$/, "");
  const [name = "", namespace = readerNamespace(probe, stack)] = host.split(".");
  return stack.service(namespace, name);
}
