// The metrics that the stack's exporters make, read from the source of their pinned Go modules.
import { readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { parse } from "yaml";
import { groupBy } from "../../lib/lists";
import { moduleFolder } from "./flags/sources";

/** A label that ends in `?` may be there, one that ends in `*` is a prefix, and `=a|b` lists its values. */
export interface Metric {
  name: string;
  type: string;
  labels: string[];
  /** Where it is declared. */
  file?: string;
}

const read = (...path: string[]) => readFileSync(join(...path), "utf8");
export const found = (text: string, pattern: RegExp) => [...text.matchAll(pattern)].map((match) => match[1]!);
const stringsIn = (code: string) => found(code, /"(\w+)"/g);
const maybe = (labels: string[]) => labels.map((label) => `${label}?`);

export const filesIn = (folder: string, pattern: RegExp) =>
  readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((file) => pattern.test(file) && !/_test\.go$|(^|\/)(test|testdata|examples?|documentation)\//.test(file))
    .sort()
    .map((file) => join(folder, file));

const folderOf = (module: string, version: string) => moduleFolder(`${module}@${version}`);

const pinIn = (tool: string, module: string) =>
  new RegExp(`^(?:require)?\\s+${module} (v\\S+)`, "m").exec(read(__dirname, tool, "go.mod"))![1]!;

/** The arguments of the call, or the fields of the literal, whose bracket opens at an index. */
function itemsAt(code: string, open: number): { items: string[]; end: number } {
  const token = /"(?:\\.|[^"\\])*"|'\\?.'|`[^`]*`|\/\/.*|[^]/y;
  const items = [""];
  token.lastIndex = open + 1;
  for (let depth = 0; ;) {
    const [text] = token.exec(code)!;
    depth += Number("([{".includes(text)) - Number(")]}".includes(text));
    if (depth < 0) return { items: items.map((item) => item.trim()).filter(Boolean), end: token.lastIndex };
    if (text === "," && depth === 0) items.push("");
    else if (!text.startsWith("//")) items[items.length - 1] += text;
  }
}

/** Metrics that are declared with client_golang. A `*` stands for each part of a name that is computed. */
export function* declaredIn(files: string[]): Generator<Metric> {
  const folders = [...groupBy(files, dirname).values()];
  const packages = folders.map((ofPackage) => ofPackage.map((file) => read(file).replace(/^\s*\/\/.*/gm, "")));
  for (const [folder, sources] of packages.entries()) {
    for (const [place, code] of sources.entries()) {
      const file = folders[folder]![place];
      const valueOf = (expression: string, value: string, before: number) => {
        if (!/^[\w.]+$/.test(expression)) return new RegExp(`^${value}$`).exec(expression)?.[1];
        const definition = new RegExp(`\\b${expression.replace(/.*\./, "")}\\s*:?=\\s*${value}$`, "gm");
        const others = /^[a-z]+\.[A-Z]/.test(expression) ? packages.flat() : sources;
        return found(code.slice(0, before), definition).at(-1) ?? others.flatMap((one) => found(one, definition))[0];
      };
      const nameOf = (parts: (string | undefined)[], at: number) => {
        const computed = (part: string) =>
          /Sprintf\("([\w%]+)"/.exec(part)?.[1]?.replace(/%[svd]/g, "*") ?? `*${/\+\s*"(\w+)"$/.exec(part)?.[1] ?? ""}`;
        const words = parts.map((part) => part && (valueOf(part, '"(\\w*)"', at) ?? computed(part)));
        return words.filter(Boolean).join("_");
      };
      const labelsOf = (list: string | undefined, at: number): string[] => {
        if (list === undefined || list === "nil") return [];
        const [, first, more] = /^append\((\w+)((?:, "\w+")+)\)$/.exec(list) ?? [];
        if (more) return [...labelsOf(first, at), ...stringsIn(more)];
        const literal = valueOf(list, '\\[\\]string\\{((?:\\s*"?\\w+\\b"?,?)*)\\s*\\}', at);
        if (literal === undefined) return ["*"];
        const added = /^\w+$/.test(list) ? found(code, new RegExp(`\\b${list} = append\\(${list}, (.*)\\)`, "g")) : [];
        const listed = found(literal, /("?\w+"?)/g).map((item) => valueOf(item, '"(\\w+)"', at) ?? "*");
        return [...listed, ...added.flatMap((one) => (one.startsWith('"') ? maybe(stringsIn(one)) : "*"))];
      };
      for (const { 0: start, 1: kind, index } of code.matchAll(/\b(Counter|Gauge|Histogram|Summary)Opts\{/g)) {
        const { items, end } = itemsAt(code, index + start.length - 1);
        const fields = Object.fromEntries(items.map((item) => item.split(/:\s*(.*)/s)));
        const isVector = /Vec\(\s*\w+\.$/.test(code.slice(index - 60, index));
        const list =
          /^,\s*(\[\]string\{[^}]*\}|append\([^)]*\)|\w+(?=,?\s*\)))/.exec(code.slice(end))?.[1] ?? "(unknown)";
        const labels = [...(isVector ? labelsOf(list, index) : []), ...(fields.ConstLabels ? ["*"] : [])];
        yield { name: nameOf([fields.Namespace, fields.Subsystem, fields.Name], index), type: kind!, labels, file };
      }
      for (const { 0: start, index } of code.matchAll(/\bNewDesc\(/g)) {
        const [named = "", , list, constant] = itemsAt(code, index + start.length - 1).items;
        const name = nameOf(named.includes("BuildFQName(") ? itemsAt(named, named.indexOf("(")).items : [named], index);
        const labels = [...labelsOf(list, index), ...(constant === "nil" ? [] : ["*"])];
        yield { name, type: name.endsWith("_total") ? "counter" : "unknown", labels, file };
      }
    }
  }
}

/** For a program whose names have a fixed start. */
const startsIn = (files: string[]): Metric[] =>
  [...declaredIn(files)].map((metric) => ({ ...metric, name: metric.name.replace(/\*.*/, "*") }));

/** Each family in a scrape. */
export function* scrapedIn(text: string): Generator<Metric> {
  for (const [, name, type, samples] of text.matchAll(/^# TYPE (\S+) (\w+)\n((?:[^#].*\n)*)/gm)) {
    // Samples that change with each run are left out of a recorded scrape. A sibling's then show the labels.
    const shown = samples || new RegExp(`^${name!.split("_", 3).join("_")}_.*`, "m").exec(text)?.[0];
    yield { name: name!, type: type!, labels: shown ? found(shown, /[{,](\w+)="/g) : ["*"] };
  }
}

function nodeExporter(folder: string): Metric[] {
  const files = filesIn(join(folder, "collector"), /^(?!.*_(\w*bsd|darwin|solaris|aix|dragonfly)(_\w+)?\.go)\w+\.go$/);
  const declared = startsIn(files);
  const scraped = [...scrapedIn(read(folder, "collector/fixtures/e2e-output.txt"))];
  const fields = found(read(folder, "collector/meminfo_linux.go"), /metrics\["(\w+)"\]/g);
  const metrics = [
    ...scraped.filter(({ name }) => name.startsWith("node_")),
    ...declared
      .filter((metric) => !scraped.some(({ name }) => name === metric.name) && metric.name !== "node_memory_*")
      // The project's own scrape leaves this collector out. All of its values are gauges.
      .map((metric) => (metric.name.startsWith("node_filesystem_") ? { ...metric, type: "gauge" } : metric)),
    // The host's hardware decides these names.
    ...["ethtool", "hwmon", "zfs"].map((family) => ({ name: `node_${family}_*`, type: "unknown", labels: ["*"] })),
    ...fields.map((field) => ({ name: `node_memory_${field}`, type: "gauge", labels: [] })),
  ];
  const stemOf = (file: string) => basename(file).replace(/(_linux|_common)?\.go$/, "");
  const collectorIn = ({ file }: Metric) => {
    const code = files.flatMap((other) => (stemOf(other) === stemOf(file!) ? read(other) : [])).join("");
    const [, literal, constant, state] = /\tregisterCollector\((?:"([\w-]+)"|(\w+)), default(\w+)/.exec(code) ?? [];
    const name = literal ?? new RegExp(`${constant}\\s*=\\s*"(\\w+)"`).exec(code)?.[1];
    return name && `@${state === "Disabled" ? "!" : ""}${name}`;
  };
  return metrics.map((metric) => {
    const exact = declared.filter(({ name }) => name === metric.name);
    const kin = declared.filter(({ name }) => /_\w+_\*$/.test(name) && metric.name.startsWith(name.slice(0, -1)));
    const [collector, ...others] = new Set((exact.length > 0 ? exact : kin).map(collectorIn));
    return collector && others.length === 0 ? { ...metric, labels: [collector, ...metric.labels] } : metric;
  });
}

/** Its manual says which labels a metric has. Its source has some that the manual forgets, and names the resource. */
function* stateMetrics(folder: string): Generator<Metric> {
  const rows = filesIn(join(folder, "docs/metrics"), /\.md$/).flatMap((file) => found(read(file), /^\| (kube_.*)/gm));
  const documented = new Map(rows.map((row) => [row.split(/[ |]/)[0], row]));
  for (const file of filesIn(join(folder, "internal/store"), /\.go$/)) {
    const [head = "", ...families] = read(file).split(/generator\.New(?:OptIn)?FamilyGenerator\w*\(/);
    const common = found(head, /DefaultLabels\s*=\s*\[\]string\{(.*)\}/g).flatMap(stringsIn);
    const resource = `@${/(\w+)\.go$/.exec(file)![1]!.replace(/s$/, "se").replace(/y$/, "ie")}s`;
    for (const [index, code] of families.entries()) {
      const [, literal, constant] = /^\s*(?:"(\w+)"|(\w+))/.exec(code)!;
      const name = literal ?? new RegExp(`${constant}\\s*=\\s*"(\\w+)"`).exec(head)?.[1];
      if (!name) throw new Error(`${file} computes the name of its family ${index}.`);
      const column =
        documented
          .get(name)
          ?.split(" | ")
          .findLast((cell) => /`\s*=/.test(cell)) ?? "";
      // Such a family sometimes gives a series without its own labels.
      const hasPlain = /return &metric\.Family\{\s*Metrics: \[\]\*metric\.Metric\{\s*\{\s*Value:.*\s*\}/.test(code);
      const labels = [...column.matchAll(/`(\w+)`\s*=\s*(?:&lt;(.*?)&gt;)?/g)].map(([, label, values = ""]) => {
        if (/_[A-Z]/.test(label!)) return label!.replace(/[A-Z].*/, "*");
        if (!`${head}${code}`.includes(`"${label}"`) || (hasPlain && !common.includes(label!))) return `${label}?`;
        return /^\w+(\\\|\w+)+$/.test(values) ? `${label}=${values.replaceAll("\\", "")}` : label!;
      });
      const inCode = found(code, /(?:LabelKeys|[lL]abelKeys|[kK]eys)\b.*?(?:\[\]string\{|append\()([^})]*)/g);
      const type = /metric\.(Gauge|Counter)/.exec(code)?.[1] ?? "unknown";
      const rest = documented.has(name) ? maybe([...common, ...inCode.flatMap(stringsIn)]) : ["*"];
      yield { name, type, labels: [resource, ...labels, ...rest] };
    }
  }
  yield* programWith(/^kube_/)(join(folder, "pkg"));
  yield { name: "kube_customresource_*", type: "unknown", labels: ["*"] };
}

function* cadvisor(folder: string): Generator<Metric> {
  const server = read(folderOf("k8s.io/kubernetes", KUBERNETES), "pkg/kubelet/server/server.go");
  const ofKubelet = found(server.slice(server.indexOf("func containerPrometheusLabelsFunc")), /^\t{3}(\S+):/gm).map(
    (key) => key.replace(/^metrics\.Label|"/g, "").toLowerCase(),
  );
  for (const file of ["prometheus.go", "prometheus_machine.go"]) {
    const code = read(folder, "metrics", file);
    const base = file === "prometheus.go" ? ofKubelet : ["*"];
    for (const [, name, rest] of code.matchAll(/\bname:\s+"(\w+)",([^]*?)getValues/g)) {
      const list = /extraLabels:\s*(.*)/.exec(rest!)?.[1] ?? "";
      const extra = /^(\[\]string\{("\w+",? ?)*\},)?$/.test(list) ? stringsIn(list) : ["*"];
      yield { name: name!, type: /(Gauge|Counter)Value/.exec(rest!)![1]!, labels: [...base, ...extra] };
    }
    for (const name of found(code, /NewDesc\("(\w+)"/g))
      yield { name, type: "gauge", labels: name.startsWith("container_") ? base : ["*"] };
    for (const name of found(code, /Name:\s+"(\w+)"/g))
      yield { name: `${file === "prometheus.go" ? "container" : "machine"}_${name}`, type: "gauge", labels: ["*"] };
  }
}

function* kubernetes(folder: string): Generator<Metric> {
  for (const entry of parse(read(folder, "test/instrumentation/documentation/documentation-list.yaml"))) {
    const name = [entry.namespace, entry.subsystem, entry.name].filter(Boolean).join("_");
    const labels = [...(entry.labels ?? []), ...Object.keys(entry.constLabels ?? {})];
    // The others are also those of cAdvisor, or of any program that uses Kubernetes's libraries.
    if (
      /^(apiserver|etcd|kubelet|kubeproxy|scheduler|prober|node_collector|kube_(apiserver|pod))_|^container_swap/.test(
        name,
      )
    )
      yield { name, type: entry.type.replace("TimingRatio", ""), labels };
  }
}

/** `computed` are the starts of names that the program puts together as it runs. */
const programWith = (prefix: RegExp, more: string[] = [], computed: string[] = []) =>
  function* (folder: string): Generator<Metric> {
    for (const metric of startsIn(filesIn(folder, /\.go$/)))
      if (prefix.test(metric.name)) yield { ...metric, labels: [...metric.labels, ...more] };
    for (const start of computed) yield { name: `${start}*`, type: "unknown", labels: ["*"] };
  };

/** The names that the collector's helpers give, with the endings that its Prometheus exporter adds. */
function* collector(): Generator<Metric> {
  const helpers = ["exporter/exporterhelper", "receiver/receiverhelper", "processor/processorhelper", "service"];
  for (const module of helpers.map((path) => `go.opentelemetry.io/collector/${path}`))
    for (const file of filesIn(folderOf(module, pinIn("otelcol", module)), /(^|\/)metadata\.yaml$/))
      for (const [key, metric] of Object.entries<any>(parse(read(file)).telemetry?.metrics ?? {})) {
        if (key.includes(".")) continue;
        const unit = { s: "_seconds", By: "_bytes" }[metric.unit as string] ?? "";
        const type = metric.histogram ? "histogram" : metric.sum?.monotonic ? "counter" : "gauge";
        const name = `otelcol_${key}${key.includes(unit) ? "" : unit}${type === "counter" ? "_total" : ""}`;
        yield { name, type, labels: ["*"] };
      }
}

const KUBERNETES = pinIn("kubernetes", "k8s.io/kubernetes");
const PROMETHEUS = "github.com/prometheus/prometheus";
const CADVISOR = "github.com/google/cadvisor";

/** By the name of each image, or of what is no image. A test holds these versions against the charts'. */
function exporters(): Record<string, [module: string, version: string, read: (folder: string) => Iterable<Metric>]> {
  const ofKubelet = new RegExp(`${CADVISOR} (v\\S+)`).exec(read(folderOf("k8s.io/kubernetes", KUBERNETES), "go.mod"))!;
  // EKS chooses the version, so this is the one that Kubernetes itself installs.
  const constants = read(folderOf("k8s.io/kubernetes", KUBERNETES), "cmd/kubeadm/app/constants/constants.go");
  const service = "go.opentelemetry.io/collector/service";
  return {
    "kube-state-metrics": ["k8s.io/kube-state-metrics/v2", "v2.20.0", stateMetrics],
    "node-exporter": ["github.com/prometheus/node_exporter", "v1.12.1", nodeExporter],
    cAdvisor: [CADVISOR, ofKubelet[1]!, cadvisor],
    Kubernetes: ["k8s.io/kubernetes", KUBERNETES, kubernetes],
    prometheus: [
      PROMETHEUS,
      pinIn("prometheus", PROMETHEUS),
      programWith(
        /^prometheus_/,
        [],
        [
          "prometheus_tsdb_wal_",
          "prometheus_tsdb_clean_start",
          "prometheus_tsdb_out_of_order_wbl_",
          "prometheus_sd_kubernetes_workqueue_",
        ],
      ),
    ],
    alertmanager: ["github.com/prometheus/alertmanager", "v0.34.0", programWith(/^alertmanager_/)],
    "prometheus-operator": [
      "github.com/prometheus-operator/prometheus-operator",
      "v0.93.1",
      programWith(/^prometheus_operator_/, ["*"]),
    ],
    "blackbox-exporter": ["github.com/prometheus/blackbox_exporter", "v0.28.0", programWith(/^probe_/, ["*"])],
    coredns: [
      "github.com/coredns/coredns",
      /CoreDNSVersion = "(.*)"/.exec(constants)![1]!,
      programWith(/^coredns_/, ["*"]),
    ],
    "opentelemetry-collector-contrib": [service, pinIn("otelcol", service), collector],
  };
}

function lineOf(exporter: string, all: [Metric, ...Metric[]]): string {
  const [{ name, type }] = all;
  const types = new Set(all.map((metric) => metric.type.toLowerCase()));
  const kind = types.size === 1 && /^(counter|gauge|histogram|summary)$/i.test(type) ? type.toLowerCase() : "unknown";
  const labels = groupBy(
    all.flatMap((metric) => metric.labels),
    (label) => label.replace(/[=?].*/, ""),
  );
  return [name, exporter, kind, ...[...labels.values()].map(([first]) => first)].join(" ");
}

export const linesOf = (exporter: string, metrics: Metric[]): string[] =>
  [...groupBy(metrics, ({ name }) => name).values()].map((all) => lineOf(exporter, all)).sort();

export function metricCatalog(): string {
  const lines = ["# Generated by npm run generate."];
  for (const [exporter, [module, version, metricsIn]] of Object.entries(exporters())) {
    // The module of Prometheus 3.16.0 is v0.316.0.
    lines.push(`= ${exporter} ${module === PROMETHEUS ? version.replace(/^v0\.(\d)0?/, "$1.") : version.slice(1)}`);
    const metrics = [...metricsIn(folderOf(module, version))].filter(({ name }) => /^\w+_\w+\*?$/.test(name));
    lines.push(...linesOf(exporter, metrics));
  }
  return `${lines.join("\n")}\n`;
}

/** For each role of Kubernetes's discovery, the labels that Prometheus's manual lists. */
export function discoveryLabels(): string {
  const manual = read(folderOf(PROMETHEUS, pinIn("prometheus", PROMETHEUS)), "docs/configuration/configuration.md");
  const [, ...sections] = /^### `<kubernetes_sd_config>`[^]*?^```yaml/m.exec(manual)![0].split(/^#### /m);
  const roles = new Map(sections.map((text) => [/\w+/.exec(text)![0], text]));
  const labelsOf = (text: string): string[] => [
    ...found(text, /\* `__meta_kubernetes_(\S+)`/g).map((label) => label.replace(/<.*/, "*")),
    ...found(text, /all labels of the `role: (\w+)`/g).flatMap((role): string[] => labelsOf(roles.get(role)!)),
  ];
  const lines = [...roles].map(([role, text]) => `  ${role}: "${[...new Set(labelsOf(text))].join(" ")}",\n`);
  return `// Generated by npm run generate.\nexport const DISCOVERY_LABELS: Record<string, string | undefined> = {\n${lines.join("")}};\n`;
}
