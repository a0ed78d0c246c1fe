import { isMap } from "./values";

export interface Address {
  scheme?: string;
  host: string;
  /** A number, or the name of a Service's port. */
  port?: number | string;
  path: string;
  /** The sender looks up every pod behind the name, and talks to each. */
  discovered?: boolean;
  /** It was meant as a URL, and no client can read it. `host` is then all that stands before its path. */
  malformed?: boolean;
}

const FORM =
  /^(dns(?:srv(?:noa)?)?\+)?(?:([a-z][a-z\d+]*):\/\/\/?)?(?:[^/@\s]*@)?(?:_([\w-]+)\._(?:tcp|udp)\.)?([a-z][a-z\d.-]*?)\.?(?::(\d+))?(\/[^?#\s]*)?(?:[?#]\S*)?$/i;
const DEFAULT_PORTS: Record<string, number> = { http: 80, https: 443, ws: 80, wss: 443 };
const NETWORK_SCHEMES = /^(https?|wss?|grpcs?|dns|tcp|udp|rediss?|postgres(ql)?|mysql)$/;

/** Two schemes, two ports, no host, or a slip in the `://`. */
const MALFORMED =
  /^(https?:\/\/(https?:\/\/[\w.:-]*|[\w.-]+:\d+:\d+|[\w.-]+::\d+|:\d+)|https?(:\/|\/\/)\w[\w.:-]*)(?=\/[^@]*$|$)/i;

/** Nothing for an IP address, a variable, or text that is no address. */
export function parseAddress(text: unknown): Address | undefined {
  const broken = typeof text === "string" ? MALFORMED.exec(text.trim())?.[0] : undefined;
  if (broken) return { host: broken, path: "", malformed: true };
  const match = typeof text === "string" ? FORM.exec(text.trim()) : null;
  if (!match) return undefined;
  const [, lookup, scheme, record, host = "", port, path = ""] = match;
  if (scheme && !NETWORK_SCHEMES.test(scheme)) return undefined;
  return {
    scheme,
    host: host.toLowerCase(),
    port: record ?? (port ? Number(port) : DEFAULT_PORTS[scheme ?? ""]),
    path: path.replace(/\/+$/, ""),
    discovered: Boolean(lookup ?? record),
  };
}

const ADDRESS_KEY = /(url|uri|endpoint|addr|address|addresse|host|server|target|member|broker|peer|smarthost)s?$/i;
/** Prose, patterns, and addresses that a program listens on or shows to people. */
const IDLE_KEY =
  /annotations|labels|description|summary|message|^(text|title|html|regex|expr)$|listen|bind|advertise|external.?url|root.?url|no_?proxy|origins|link|header|password|token$/i;

/** The addresses in a setting of unknown meaning. A bare word or a name without a port is too often something else. */
export function addressesIn(key: string, text: string): Address[] {
  if (IDLE_KEY.test(key) || /\s/.test(text.trim().replace(/,\s+/g, ","))) return [];
  return text.split(",").flatMap((part) => {
    const address = parseAddress(part);
    if (!address) return [];
    const qualified = /\.svc(\.|$)/.test(address.host);
    const sure =
      address.scheme ||
      (address.malformed && !address.host.includes("//:")) ||
      address.discovered ||
      (qualified && (address.port || key === "join_members"));
    return sure || (address.port && ADDRESS_KEY.test(key)) ? [address] : [];
  });
}

/** Every address in a configuration with the path of its setting, but for those of features that are off. */
export function* addressesUnder(tree: unknown, path: string[] = []): Generator<[string, Address]> {
  if (typeof tree === "string") {
    for (const address of addressesIn(path.at(-1) ?? "", tree)) yield [path.join("."), address];
  } else if (Array.isArray(tree)) {
    for (const item of tree) yield* addressesUnder(item, path);
  } else if (isMap(tree) && tree.enabled !== false) {
    const key = ["host", "hostname"].find((name) => typeof tree[name] === "string");
    const port = Number(tree.port) || (typeof tree.service === "string" ? tree.service : undefined);
    const split = key && port ? parseAddress(tree[key]) : undefined;
    if (split) yield [[...path, key].join("."), { ...split, port }];
    for (const [name, item] of Object.entries(tree))
      if (!IDLE_KEY.test(name) && !(split && name === key)) yield* addressesUnder(item, [...path, name]);
  }
}
