// The test programs that are built with Go. Each folder here with a go.mod is a module that pins one project.
import { chmodSync, cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { tempFolder } from "../support/files";
import { type Recipe, runInstaller } from "./recipe";

interface Tool {
  /** The folder of its Go module. */
  module: string;
  program: string;
  main: string;
  /** The module whose version the program reports, and the linker variables that carry it. */
  version?: { of: string; variables: (version: string) => Record<string, string> };
  /** Go's build tags. */
  tags?: string;
  /** A file that the build needs and its Go module lacks. An empty one stands in for it. */
  lacks?: { module: string; file: string };
}

const versionIn = (variable: string, of: string): Tool["version"] => ({
  of,
  variables: (version) => ({ [variable]: version }),
});

const KUBERNETES_VERSION: Tool["version"] = {
  of: "k8s.io/kubernetes",
  variables: (version) => {
    const [major = "", minor = ""] = version.slice(1).split(".");
    const prefix = "k8s.io/component-base/version";
    return { [`${prefix}.gitVersion`]: version, [`${prefix}.gitMajor`]: major, [`${prefix}.gitMinor`]: minor };
  },
};

const COMMON_VERSION = "github.com/prometheus/common/version.Version";
const ALERTMANAGER_VERSION = versionIn(COMMON_VERSION, "github.com/prometheus/alertmanager");

/** The module of Prometheus 3.16.0 is v0.316.0. */
const PROMETHEUS_VERSION: Tool["version"] = {
  of: "github.com/prometheus/prometheus",
  variables: (version) => ({ [COMMON_VERSION]: version.replace(/^v0\.(\d)0?(\d+)/, "$1.$2") }),
};

const TOOLS: Tool[] = [
  {
    module: "helm",
    program: "helm",
    main: "helm.sh/helm/v3/cmd/helm",
    version: versionIn("helm.sh/helm/v3/internal/version.version", "helm.sh/helm/v3"),
  },
  {
    module: "pulumi",
    program: "pulumi",
    main: "github.com/pulumi/pulumi/pkg/v3/cmd/pulumi",
    version: versionIn("github.com/pulumi/pulumi/sdk/v3/go/common/version.Version", "github.com/pulumi/pulumi/pkg/v3"),
  },
  { module: "kubernetes-provider", program: "pulumi-resource-kubernetes", main: "." },
  { module: "kubernetes", program: "etcd", main: "." },
  ...["kube-apiserver", "kube-controller-manager", "kube-scheduler", "kubectl"].map((program) => ({
    module: "kubernetes",
    program,
    main: `k8s.io/kubernetes/cmd/${program}`,
    version: KUBERNETES_VERSION,
  })),
  {
    module: "prometheus-operator",
    program: "prometheus-operator",
    main: "github.com/prometheus-operator/prometheus-operator/cmd/operator",
    version: versionIn(COMMON_VERSION, "github.com/prometheus-operator/prometheus-operator"),
  },
  {
    module: "otelcol",
    program: "otelcol",
    main: ".",
    version: versionIn("main.version", "go.opentelemetry.io/collector/otelcol"),
  },
  ...Object.entries({
    prometheus: "github.com/prometheus/prometheus/cmd/prometheus",
    promtool: "github.com/prometheus/prometheus/cmd/promtool",
    "prometheus-fields": ".",
  }).map(([program, main]) => ({ module: "prometheus", program, main, version: PROMETHEUS_VERSION })),
  {
    module: "prometheus-released",
    program: "prometheus-released",
    main: "github.com/prometheus/prometheus/cmd/prometheus",
    version: PROMETHEUS_VERSION,
  },
  ...Object.entries({ amtool: "github.com/prometheus/alertmanager/cmd/amtool", "alertmanager-fields": "." }).map(
    ([program, main]) => ({ module: "alertmanager", program, main, version: ALERTMANAGER_VERSION }),
  ),
  {
    module: "alertmanager",
    program: "alertmanager",
    main: "github.com/prometheus/alertmanager/cmd/alertmanager",
    // The server embeds its web pages, which the module does not hold. The tests use only the API.
    lacks: { module: "github.com/prometheus/alertmanager", file: "ui/app/dist/index.html" },
  },
  {
    module: "thanos",
    program: "thanos",
    main: "github.com/thanos-io/thanos/cmd/thanos",
    version: versionIn(COMMON_VERSION, "github.com/thanos-io/thanos"),
    tags: "netgo,slicelabels",
  },
  { module: "s3", program: "gofakes3", main: "github.com/johannesboyne/gofakes3/cmd/gofakes3" },
  { module: "otelcol-search", program: "otelcol-search", main: "." },
  { module: "otelcol-events", program: "otelcol-events", main: "." },
  { module: "blackbox", program: "blackbox_exporter", main: "github.com/prometheus/blackbox_exporter" },
  {
    module: "cloudwatch-exporter",
    program: "yace",
    main: "github.com/prometheus-community/yet-another-cloudwatch-exporter/cmd/yace",
  },
  { module: "otel-operator", program: "otel-operator-webhooks", main: "." },
  {
    module: "load-balancer-controller",
    program: "load-balancer-controller",
    main: "sigs.k8s.io/aws-load-balancer-controller/v3",
  },
  { module: "actionlint", program: "actionlint", main: "github.com/rhysd/actionlint/cmd/actionlint" },
];

function go(folder: string, ...args: string[]): string {
  // The compiler spends much of its time collecting garbage, so it is given memory to spare.
  const env = { GOGC: "300", GOMEMLIMIT: "6GiB", ...process.env, CGO_ENABLED: "0" };
  return runInstaller("go", "Go 1.26 or later", args, { cwd: folder, env });
}

/** The module cache is read-only, so the file goes into a temporary copy. Returns the flag that builds with that copy. */
function withMissingFile(folder: string, scratch: string, { module, file }: NonNullable<Tool["lacks"]>): string {
  const copy = join(scratch, "module");
  cpSync(JSON.parse(go(folder, "mod", "download", "-json", module)).Dir, copy, { recursive: true });
  for (const entry of ["", ...readdirSync(copy, { recursive: true, encoding: "utf8" })])
    chmodSync(join(copy, entry), 0o755);
  mkdirSync(dirname(join(copy, file)), { recursive: true });
  writeFileSync(join(copy, file), "");
  for (const name of ["go.mod", "go.sum"]) cpSync(join(folder, name), join(scratch, name));
  go(scratch, "mod", "edit", `-replace=${module}=${copy}`);
  return `-modfile=${join(scratch, "go.mod")}`;
}

function build(tool: Tool, target: string): void {
  const folder = join(__dirname, tool.module);
  const variables = tool.version?.variables(go(folder, "list", "-m", "-f", "{{.Version}}", tool.version.of)) ?? {};
  const linked = Object.entries(variables).map(([name, value]) => `-X ${name}=${value}`);
  // Nobody debugs these programs, and they build faster without debugging information.
  const flags = ["-gcflags=all=-dwarf=false", `-ldflags=-s -w ${linked.join(" ")}`];
  if (tool.tags) flags.push(`-tags=${tool.tags}`);
  if (tool.lacks) flags.push(withMissingFile(folder, tempFolder(), tool.lacks));
  go(folder, "build", "-trimpath", "-buildvcs=false", ...flags, "-o", target, tool.main);
}

function sourcesOf(tool: Tool): Buffer[] {
  const folder = join(__dirname, tool.module);
  const usesFields = readFileSync(join(folder, "go.mod"), "utf8").includes("../fields");
  const folders = usesFields ? [folder, join(__dirname, "fields")] : [folder];
  return folders.flatMap((sources) =>
    readdirSync(sources)
      .sort()
      .map((file) => readFileSync(join(sources, file))),
  );
}

export const GO_PROGRAMS = TOOLS.map((tool): Recipe => ({
  program: tool.program,
  pins: [JSON.stringify(tool), ...sourcesOf(tool)],
  install: (target) => build(tool, target),
}));
