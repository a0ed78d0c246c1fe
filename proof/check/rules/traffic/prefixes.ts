import { read, textAt } from "../../../../lib/tree";
import { isDeferred } from "../../../../lib/unknowns";
import { type Command, commandsOf, valueOf } from "../../../part-api/rendered/commands";
import { once } from "../../../part-api/rendered/once";
import type { PodSet } from "../../../part-api/rendered/pods";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { SERVERS, webConfigOf, webConfigPath } from "../../../part-api/rendered/web";
import { grafanasOf } from "../../../parts/grafana/server";

/** A server with pages, which has to know the path that it is published under. */
export interface WebServer {
  name: string;
  pods: PodSet;
  container: unknown;
  port: number;
  /** The path under which it answers, with no slash at its end. */
  prefix: string;
  /** The address from which it makes its links and redirects, and the path in that. */
  url: string;
  links: string;
  /** The settings for those two. */
  settings: [prefix: string, links: string];
  /** Its health and metrics are at the root, whatever the prefix. */
  keepsRoot: boolean;
  /** Undefined where that is not known. */
  tls?: boolean;
}

export const trimmed = (path: string): string => `/${path}`.replace(/^\/+/, "/").replace(/\/+$/, "");

const pathOf = (url: string): string => trimmed(url.replace(/^[^/]*\/\/[^/]*/, ""));

export const isUnder = (path: string, prefix: string): boolean => `${path}/`.startsWith(`${prefix}/`);

function hasTls(command: Command, stack: RenderedStack): boolean | undefined {
  if (command.isOperated) return read(command.pods.owner.body, ["spec", "web", "tlsConfig"]) !== undefined;
  if (!webConfigPath(command)) return false;
  const file = webConfigOf(command, stack);
  return file && read(file.value, ["tls_server_config"]) !== undefined;
}

function flagged(command: Command, stack: RenderedStack): WebServer[] {
  const { pods, container, image, isOperated, words } = command;
  const [name, usual] = SERVERS.get(image) ?? [];
  const isThanos = image === "thanos";
  if (!name || !usual || (isThanos && !/^(query|rule)$/.test(words[0] ?? ""))) return [];
  // A script hides its flags.
  if (words.some((word) => /^-\w*c$/.test(word))) return [];
  const address = valueOf(command, isThanos ? "http-address" : "web.listen-address") ?? "";
  const settings: WebServer["settings"] = isOperated
    ? ["routePrefix", "externalUrl"]
    : ["--web.route-prefix", isThanos ? "--web.external-prefix" : "--web.external-url"];
  const [route, url = ""] = settings.map((key) =>
    isOperated ? textAt(pods.owner.body, ["spec", key]) : valueOf(command, key.slice(2)),
  );
  if (isDeferred(route) || isDeferred(pathOf(url)) || /^\$\(\w+\)$/.test(url) || valueOf(command, "web.prefix-header"))
    return [];
  // The operator always sets the prefix. Otherwise the address stands in for it, except in Thanos.
  const prefix = route ? trimmed(route) : isOperated || isThanos ? "" : pathOf(url);
  const port = Number(/:(\d+)$/.exec(address)?.[1] ?? usual);
  return [
    {
      name,
      pods,
      container,
      port,
      prefix,
      url,
      links: url || isThanos ? pathOf(url) : prefix,
      settings,
      keepsRoot: isThanos,
      tls: hasTls(command, stack),
    },
  ];
}

export const webServersOf = once((stack: RenderedStack): WebServer[] => {
  const grafanas = grafanasOf(stack).flatMap(({ pods, container, setting, isKnown }): WebServer[] => {
    const url = setting("server.root_url")?.replace(/^["']|["']$/g, "") ?? "";
    const serves = setting("server.serve_from_sub_path") ?? "";
    if (!isKnown("server.root_url") || !isKnown("server.serve_from_sub_path") || /\$/.test(pathOf(url) + serves))
      return [];
    const links = pathOf(url);
    const prefix = /^"?true"?$/i.test(serves) ? links : "";
    const port = Number(setting("server.http_port") ?? 3000);
    const settings: WebServer["settings"] = ["server.serve_from_sub_path", "server.root_url"];
    const protocol = setting("server.protocol") ?? "http";
    const tls = isKnown("server.protocol") && !protocol.includes("$") ? /https|h2/.test(protocol) : undefined;
    return [{ name: "Grafana", pods, container, port, prefix, url, links, settings, keepsRoot: true, tls }];
  });
  return [...grafanas, ...commandsOf(stack).flatMap((command) => flagged(command, stack))];
});
