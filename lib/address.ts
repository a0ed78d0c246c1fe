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
  /** It may be something else, or never be called. */
  doubtful?: boolean;
}

const FORM =
  /^(dns(?:srv(?:noa)?)?\+)?(?:([a-z][a-z\d+]*):\/\/\/?)?(?:[^/@\s]*@)?(?:_([\w-]+)\._(?:tcp|udp)\.)?([a-z][\w.-]*?)\.?(?::(\d+))?(\/[^?#\s]*)?(?:[?#]\S*)?$/i;
const DEFAULT_PORTS: Record<string, number> = { http: 80, https: 443, ws: 80, wss: 443 };
const NETWORK_SCHEMES = /^(https?|wss?|grpcs?|dns|tcp|udp|rediss?|postgres(ql)?|mysql)$/;

/** Two schemes, two ports, no host, or a slip in the `://`. */
const MALFORMED =
  /^(https?:\/\/(https?:\/\/[\w.:-]*|[\w.-]+:\d+:\d+|[\w.-]+::\d+|:\d+)|https?(:\/|\/\/)\w[\w.:-]*)(?=\/[^@]*$|$)/i;

const OWN_ADDRESS = /^(https?:\/\/)(?:0\.0\.0\.0|127\.0\.0\.1)(?=:)/;

/** Nothing for an IP address but the pod's own, a variable, or text that is no address. */
export function parseAddress(text: unknown): Address | undefined {
  const broken = typeof text === "string" ? MALFORMED.exec(text.trim())?.[0] : undefined;
  if (broken) return { host: broken, path: "", malformed: true };
  const match = typeof text === "string" ? FORM.exec(text.trim().replace(OWN_ADDRESS, "$1localhost")) : null;
  if (!match) return undefined;
  const [, lookup, scheme, record, host = "", port, path = ""] = match;
  if (scheme && !NETWORK_SCHEMES.test(scheme)) return undefined;
  if (lookup === "dns+" && !port && !scheme) return { host: `dns+${host}`, path: "", malformed: true, doubtful: true };
  return {
    scheme,
    host: host.toLowerCase(),
    port: record ?? (port ? Number(port) : DEFAULT_PORTS[scheme ?? ""]),
    path: path.replace(/\/+$/, ""),
    discovered: Boolean(lookup ?? record),
    ...(host.includes("_") && { doubtful: true }),
  };
}

/** For a setting that is known to be called. In any other, the pod's own address with no scheme may be one to listen on. */
export const parseCalled = (text: unknown): Address | undefined =>
  parseAddress(String(text ?? "").replace(/^(0\.0\.0\.0|127\.0\.0\.1|\$\{(env:)?(MY_)?POD_IP\})(?=:)/, "localhost"));

const ADDRESS_KEY =
  /(url|uri|endpoint|addr|address|addresse|host|server|target|member|broker|peer|smarthost|endpoint-(group|strict))s?$/i;
/** Prose, patterns, and addresses that a program listens on or shows to people. */
const IDLE_KEY =
  /annotations|labels|description|summary|message|^(text|title|html|regex|expr)$|listen|bind|advertise|external.?url|root.?url|no_?proxy|origins|link|header|password|token$/i;

const CALLED =
  /\b(?:curl|wget)\s[^\n;|&]*?(?<=\s["']?)(https?:\/\/[\w.-]+(?::\d+)?)(?=[/\s"';]|$)|proxy_pass\s+(https?:\/\/[\w.-]+(?::\d+)?)(?=[/;]|\$request_uri)/g;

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
    if (sure || (address.port && ADDRESS_KEY.test(key))) return [address];
    return key === "join_members" || (qualified && ADDRESS_KEY.test(key)) ? [{ ...address, doubtful: true }] : [];
  });
}

/** The addresses that a script calls, or that a proxy passes requests to. A proxy's short name may be its own. */
export const addressesInText = (text: string): Address[] =>
  [...text.replace(/^\s*#.*/gm, "").matchAll(CALLED)].flatMap(([, script, proxy]) => {
    const address = parseAddress(script ?? proxy);
    return address && (script || address.host.includes(".svc")) ? { ...address, doubtful: true } : [];
  });

/** Every address in a configuration with the path of its setting, but for those of features that are off. */
export function* addressesUnder(tree: unknown, path: string[] = []): Generator<[string, Address]> {
  if (typeof tree === "string") {
    for (const address of addressesIn(path.at(-1) ?? "", tree)) yield [path.join("."), address];
  } else if (Array.isArray(tree)) {
    for (const item of tree) yield* addressesUnder(item, path);
  } else if (isMap(tree) && "replacement" in tree) {
    // A relabeling writes a label, and only one label is called.
    const address = (tree.target_label ?? tree.targetLabel) === "__address__" && parseCalled(tree.replacement);
    if (address) yield [[...path, "__address__"].join("."), address];
  } else if (isMap(tree) && tree.enabled !== false) {
    const key = ["host", "hostname"].find((name) => typeof tree[name] === "string");
    const port = Number(tree.port) || (typeof tree.service === "string" ? tree.service : undefined);
    const split = key && port ? parseAddress(tree[key]) : undefined;
    if (split) yield [[...path, key].join("."), { ...split, port }];
    for (const [name, item] of Object.entries(tree)) {
      if (IDLE_KEY.test(name) || (split && name === key)) continue;
      // Prometheus has the rest of a target's address beside its list.
      const rest = name === "static_configs" &&
        !tree.relabel_configs && {
          scheme: String(tree.scheme ?? "http"),
          path: String(tree.path_prefix ?? tree.metrics_path ?? (tree.job_name ? "/metrics" : "")),
        };
      for (const [where, address] of addressesUnder(item, [...path, name])) yield [where, { ...address, ...rest }];
    }
  }
}
