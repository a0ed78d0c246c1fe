// Each program that the stack runs, at its pinned version, and where its flags are read.
import { boundFlags, documentedFlags, type Flags, goFlags, goHelp, kingpinFlags, kingpinHelp } from "./declarations";
import { block, captures, chains, constantsIn, literal } from "./go-calls";
import { atTag, builtForLinux, helpOf, inModule, matchingAtTag, printed, required } from "./sources";

export interface Program {
  name: string;
  version: string;
  /** By command, which is empty for a program that has none. */
  flags: Record<string, Flags>;
  lists?: Record<string, string[]>;
}

export const THANOS = "github.com/thanos-io/thanos@v0.42.4";
export const BLACKBOX = "github.com/prometheus/blackbox_exporter@v0.28.0";
const PROMETHEUS = "github.com/prometheus/prometheus@v0.316.0";
const ALERTMANAGER = "github.com/prometheus/alertmanager@v0.34.0";
const OPERATOR = "github.com/prometheus-operator/prometheus-operator@v0.93.1";
const BALANCER = "sigs.k8s.io/aws-load-balancer-controller/v3@v3.5.0";
const KUBERNETES = "k8s.io/kubernetes@v1.36.3";
const NODE_EXPORTER = "github.com/prometheus/node_exporter@v1.12.1";
const PUSHGATEWAY = "github.com/prometheus/pushgateway@v1.11.3";
const STATE_METRICS = "k8s.io/kube-state-metrics/v2@v2.20.0";
const METRICS_SERVER = "sigs.k8s.io/metrics-server@v0.8.1";
const ADAPTER = "sigs.k8s.io/prometheus-adapter@v0.12.0";
const EXTERNAL_DNS = "sigs.k8s.io/external-dns@v0.21.0";
const CLOUDWATCH = "github.com/prometheus-community/yet-another-cloudwatch-exporter@v0.67.0";
const COLLECTOR = "0.165.0";
const TELEMETRY_OPERATOR = "0.158.0";
/** One for each version of Kubernetes. */
const AUTOSCALERS = ["1.33.0", "1.34.0", "1.35.0", "1.36.1"];

const versionOf = (module: string) => module.replace(/.*@v/, "");

const help = (program: string, module: string, ...command: string[]) =>
  helpOf(program, ...(module.split("@") as [string, string]), ...command);

const program = (name: string, module: string, flags: Flags, lists?: Program["lists"]): Program => ({
  name,
  version: versionOf(module),
  flags: { "": flags },
  lists,
});

const LOGGING: Flags = [
  ["log.level", "debug|info|warn|error"],
  ["log.format", "logfmt|json"],
];

const withLogging = (flags: Flags): Flags => [...flags.filter(([name]) => !new Map(LOGGING).has(name)), ...LOGGING];

const exporter = (module: string, ...paths: string[]): Flags =>
  withLogging(
    kingpinFlags([
      ...inModule(module, ...paths),
      ...inModule(required(module, "github.com/prometheus/exporter-toolkit"), "web/kingpinflag"),
    ]),
  );

const klog = (): Flags => goFlags(inModule(required(KUBERNETES, "k8s.io/klog/v2"), "klog.go")).flags;

/** The sections of a Kubernetes program's help that come from libraries, which other programs use too. */
const sections = (name: string, titles: RegExp): Flags =>
  help(name, KUBERNETES)
    .split(/^(?=\w[\w ]* flags:$)/m)
    .flatMap((section) => (titles.test(section) ? goHelp(section) : []));

const apiServer = (): Flags => [
  ...sections("kube-apiserver", /^(Auditing|Features|Logs) flags/),
  ...sections("kube-scheduler", /^(Secure serving|Authentication|Authorization) flags/),
];

function prometheus(): Program {
  const sources = inModule(PROMETHEUS, "cmd/prometheus/main.go");
  const cases = captures(block(sources[0]!, /\) setFeatureListOptions\(/), /^\t{3}case (".*"):$/gm);
  const flags = withLogging(kingpinHelp(help("prometheus", PROMETHEUS), sources));
  const features = cases.flatMap((line) => captures(line, /"([^"]*)"/g));
  return { ...program("prometheus", PROMETHEUS, flags, { features }), version: "3.16.0" };
}

function alertmanager(): Program {
  const text = help("alertmanager", ALERTMANAGER);
  const flags = withLogging(kingpinHelp(text, inModule(ALERTMANAGER, "cmd/alertmanager")));
  const features = captures(inModule(ALERTMANAGER, "featurecontrol")[0]!, /^\tFeature\w+ += "(.*)"/gm);
  return program("alertmanager", ALERTMANAGER, flags, { features });
}

function thanos(): Program {
  const sources = inModule(
    THANOS,
    "cmd/thanos",
    "pkg/extkingpin",
    "pkg/extgrpc",
    "pkg/store",
    "pkg/logging",
    "pkg/api/query",
    "pkg/dedup",
    "pkg/compact/compact.go",
  );
  // These are hidden by a wrapper, and each has a twin that takes a file.
  const wrapped = sources
    .flatMap((source) => [...chains(source, /^RegisterPathOrContent$/)])
    .flatMap(([{ args }]) => (args[0]!.includes("Hidden") ? [literal(args[1])!, `${literal(args[1])}-file`] : []))
    .map((name): Flags[0] => [name, "text"]);
  const commands = ["compact", "query", "query-frontend", "receive", "rule", "sidecar", "store"];
  const flags = commands.map((name) => [name, [...kingpinHelp(help("thanos", THANOS, name), sources), ...wrapped]]);
  return { name: "thanos", version: versionOf(THANOS), flags: Object.fromEntries(flags) };
}

function operator(): Program {
  const text = help("prometheus-operator", OPERATOR);
  const features = captures(text, /^\s+(\w+): .*\(enabled: \w+\)$/gm);
  return program("prometheus-operator", OPERATOR, goHelp(text), { features, rivals: ["namespaces,deny-namespaces"] });
}

function balancer(): Program {
  const text = help("load-balancer-controller", BALANCER);
  const features = captures(/--feature-gates .*\(default(.*)/.exec(text)![1]!, /(\w+)=/g);
  return program("aws-load-balancer-controller", BALANCER, goHelp(text), { features });
}

function collector(): Program {
  const text = helpOf("otelcol", "go.opentelemetry.io/collector/otelcol", `v${COLLECTOR}`);
  return program("collector", COLLECTOR, goHelp(text), {
    features: captures(printed("otelcol", "featuregate"), /^([a-z]\S+) +(?:true|false) /gm),
    stable: captures(printed("otelcol", "featuregate"), /^(\S+) +true +Stable /gm),
    components: captures(printed("otelcol", "components"), /- name: (\w+)/g).map((name) => name.replaceAll("_", "")),
  });
}

function nodeExporter(): Program {
  const files = builtForLinux(NODE_EXPORTER, "collector");
  const collectors = inModule(NODE_EXPORTER, ...files).flatMap((source) =>
    [...chains(source, /^registerCollector$/)].flatMap(([{ args }]): Flags => {
      const name = literal(args[0]) ?? constantsIn([source]).get(args[0]!);
      if (!name && !args[0]!.includes(" ")) throw new Error(`The name of the collector ${args[0]} is not in its file.`);
      return name ? [[`collector.${name}`, "bool"]] : [];
    }),
  );
  const rivals = captures(inModule(NODE_EXPORTER, ...files).join(""), /"--(\S+ and --\S+) are mutually exclusive/g).map(
    (pair) => pair.replace(" and --", ","),
  );
  const flags = exporter(NODE_EXPORTER, "node_exporter.go", ...files);
  return program("node-exporter", NODE_EXPORTER, [...flags, ...collectors], { rivals });
}

function stateMetrics(): Program {
  const stores = block(inModule(STATE_METRICS, "internal/store/builder.go")[0]!, /^var availableStores/m);
  const { flags } = goFlags(inModule(STATE_METRICS, "pkg/options"));
  return program("kube-state-metrics", STATE_METRICS, [...flags, ...klog()], {
    rivals: ["metric-allowlist,metric-denylist"],
    resources: captures(stores, /^\t"(\w+)":/gm),
  });
}

function adapter(): Program {
  const library = inModule(required(ADAPTER, "sigs.k8s.io/custom-metrics-apiserver"), "pkg/cmd");
  const { flags } = goFlags([...inModule(ADAPTER, "cmd/adapter"), ...library]);
  return program("prometheus-adapter", ADAPTER, [...flags, ...apiServer()]);
}

function externalDns(): Program {
  const sources = inModule(EXTERNAL_DNS, "pkg/apis/externaldns/types.go", "pkg/apis/externaldns/constants.go");
  return program("external-dns", EXTERNAL_DNS, [...kingpinFlags(sources), ...boundFlags(sources)], {
    sources: captures(block(sources[0]!, /allowedSources = /), /"([\w-]+)"/g),
    rivals: ["txt-prefix,txt-suffix"],
  });
}

function cloudWatch(): Program {
  const sources = inModule(CLOUDWATCH, "cmd/yace/main.go");
  const declared = [...sources[0]!.matchAll(/cli\.(\w+)Flag\{\s*Name: +("[\w.-]+"|\w+)/g)];
  const flags = declared.map(([, type, name]): Flags[0] => [
    literal(name) ?? constantsIn(sources).get(name!)!,
    type === "Bool" ? "bool" : type === "Int" ? "int" : "text",
  ]);
  return program("yet-another-cloudwatch-exporter", CLOUDWATCH, flags);
}

/** Those that are in the cache, or are Go modules. */
export const fromModules = (): Program[] => [
  prometheus(),
  alertmanager(),
  thanos(),
  operator(),
  balancer(),
  collector(),
  nodeExporter(),
  stateMetrics(),
  adapter(),
  externalDns(),
  cloudWatch(),
  program("pushgateway", PUSHGATEWAY, exporter(PUSHGATEWAY, "main.go")),
  program("blackbox-exporter", BLACKBOX, exporter(BLACKBOX, "main.go")),
  program("metrics-server", METRICS_SERVER, [...goFlags(inModule(METRICS_SERVER, "cmd")).flags, ...apiServer()]),
];

/** By the least stable level of --stability.level that each needs. */
function alloyComponents(clones: string): Record<string, string[]> {
  const lists: Record<string, string[]> = {};
  for (const source of matchingAtTag("component.Register\\(", clones, "grafana/alloy", "v1.18.1", [
    "internal/component",
  ]))
    for (const [{ args }] of chains(source, /^Register$/)) {
      const [name] = captures(args[0] ?? "", /^component\.Registration\{[^]*?Name: +(\S+),/g);
      if (!name) continue;
      const level = /Stability: +featuregate\.Stability(Experimental|PublicPreview)/.exec(args[0]!)?.[1];
      const title = level === "Experimental" ? "experimental" : level ? "public-preview" : "generally-available";
      const text = literal(name) ?? constantsIn([source]).get(name);
      if (!text) throw new Error(`The name of one of Alloy's components is not in its file: ${args[0]}`);
      (lists[title] ??= []).push(text);
    }
  return lists;
}

function telemetryOperator(clones: string): Program {
  const read = (...paths: string[]) =>
    atTag(clones, "open-telemetry/opentelemetry-operator", `v${TELEMETRY_OPERATOR}`, ...paths);
  const [, runtime] = /(sigs\.k8s\.io\/controller-runtime v\S+)/.exec(read("go.mod")[0]!)!;
  const { flags } = goFlags([
    ...read("internal/config/cli.go", "cmd/operator/operator.go"),
    ...inModule(runtime!.replace(" ", "@"), "pkg/log/zap/zap.go"),
  ]);
  const [gates] = read("pkg/featuregate/featuregate.go");
  return program("opentelemetry-operator", TELEMETRY_OPERATOR, [...flags, ["feature-gates", "text"]], {
    features: captures(gates!, /MustRegister\(\s*"(.*)"/g),
    stable: captures(gates!, /"(.*)",\s*featuregate\.StageStable/g),
  });
}

/** Those whose releases are tags of a repository. */
export function fromClones(clones: string): Program[] {
  const shared = [
    ...klog(),
    ...sections("kube-scheduler", /^(Leader election|Logs) flags/),
    ["feature-gates", "text"],
  ] as Flags;
  const autoscalers = AUTOSCALERS.map((version) => {
    const read = (...files: string[]) =>
      atTag(
        clones,
        "kubernetes/autoscaler",
        `cluster-autoscaler-${version}`,
        ...files.map((file) => `cluster-autoscaler/${file}`),
      );
    const expanders = captures(read("expander/expander.go")[0]!, /ExpanderName = "(.*)"/g);
    const { flags } = goFlags(read("main.go", "config/flags"));
    return program("cluster-autoscaler", version, [...flags, ...shared], { expanders });
  });
  const store = (name: string, version: string, ...folders: string[]) =>
    goFlags(
      atTag(
        clones,
        `grafana/${name}`,
        `v${version}`,
        `cmd/${name}`,
        "pkg",
        "vendor/github.com/grafana/dskit",
        ...folders,
      ),
    );
  const targets = (name: string, version: string, file: string) =>
    captures(atTag(clones, `grafana/${name}`, `v${version}`, file)[0]!, /^\t[A-Z]\w* +(?:string +)?= "([\w.-]+)"/gm);
  const tempos = ["2.10.8", "3.0.3"].map((version) => {
    const { flags, tails } = store("tempo", version, "modules", "tempodb");
    return program("tempo", version, flags, { tails, targets: targets("tempo", version, "cmd/tempo/app/modules.go") });
  });
  const loki = store("loki", "3.7.6", "vendor/github.com/thanos-io/objstore");
  const documented = documentedFlags(
    atTag(clones, "grafana/loki", "v3.7.6", "docs/sources/shared/configuration.md")[0]!,
  );
  const periods = new Set(documented.flatMap(([name, type]) => (type === "period" ? name : [])));
  // A duration of Prometheus's kind is declared as a value of any type.
  const declared = new Map(loki.flags.filter(([name, type]) => type !== "text" || !periods.has(name)));
  const isShown = (tail: string) => documented.some(([name]) => name.endsWith(tail));
  const alloy = goFlags(atTag(clones, "grafana/alloy", "v1.18.1", "internal/alloycli"));
  return [
    ...autoscalers,
    ...tempos,
    telemetryOperator(clones),
    program(
      "loki",
      "3.7.6",
      [...loki.flags.filter(([name]) => declared.has(name)), ...documented.filter(([name]) => !declared.has(name))],
      {
        targets: targets("loki", "3.7.6", "pkg/loki/modules.go"),
        tails: loki.tails.filter((tail) => !isShown(tail)),
        doubtful: loki.tails.filter(isShown),
      },
    ),
    { name: "alloy", version: "1.18.1", flags: { run: alloy.flags }, lists: alloyComponents(clones) },
  ];
}
