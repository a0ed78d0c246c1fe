// Builds the pinned test programs into the cache. Each folder here is a Go module that pins one project.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { cacheFolder, executableName } from "../../cli/cache";
import { tempFolder } from "../support/files";

interface Tool {
  /** The folder of its Go module. */
  module: string;
  program: string;
  main: string;
  /** The variable that holds the program's version, and the module whose version goes into it. */
  version?: { variable: string; of: string };
  /** A file that the build needs and its Go module lacks. An empty one stands in for it. */
  lacks?: { module: string; file: string };
}

const TOOLS: Tool[] = [
  {
    module: "helm",
    program: "helm",
    main: "helm.sh/helm/v3/cmd/helm",
    version: { variable: "helm.sh/helm/v3/internal/version.version", of: "helm.sh/helm/v3" },
  },
  {
    module: "pulumi",
    program: "pulumi",
    main: "github.com/pulumi/pulumi/pkg/v3/cmd/pulumi",
    version: {
      variable: "github.com/pulumi/pulumi/sdk/v3/go/common/version.Version",
      of: "github.com/pulumi/pulumi/pkg/v3",
    },
  },
  {
    module: "otelcol",
    program: "otelcol",
    main: ".",
    version: { variable: "main.version", of: "go.opentelemetry.io/collector/otelcol" },
  },
  { module: "prometheus", program: "prometheus", main: "github.com/prometheus/prometheus/cmd/prometheus" },
  { module: "prometheus", program: "promtool", main: "github.com/prometheus/prometheus/cmd/promtool" },
  { module: "alertmanager", program: "amtool", main: "github.com/prometheus/alertmanager/cmd/amtool" },
  {
    module: "alertmanager",
    program: "alertmanager",
    main: "github.com/prometheus/alertmanager/cmd/alertmanager",
    // The server embeds its web pages, which the module does not hold. The tests use only the API.
    lacks: { module: "github.com/prometheus/alertmanager", file: "ui/app/dist/index.html" },
  },
  { module: "actionlint", program: "actionlint", main: "github.com/rhysd/actionlint/cmd/actionlint" },
];

const bin = cacheFolder("bin");

function go(folder: string, ...args: string[]): string {
  try {
    const env = { ...process.env, CGO_ENABLED: "0" };
    return execFileSync("go", args, {
      cwd: folder,
      env,
      encoding: "utf8",
      stdio: ["ignore", "pipe", "inherit"],
    }).trim();
  } catch (error) {
    const missing = (error as NodeJS.ErrnoException).code === "ENOENT";
    console.error(
      missing
        ? "The test programs are built with Go 1.26 or later. Install it and run this again."
        : `go ${args[0]} failed in ${folder}.`,
    );
    process.exit(2);
  }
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

function install(tool: Tool): void {
  const folder = join(__dirname, tool.module);
  const target = join(bin, executableName(tool.program));
  const hash = createHash("sha256").update(JSON.stringify(tool));
  for (const file of readdirSync(folder).sort()) hash.update(readFileSync(join(folder, file)));
  const [stamp, wanted] = [join(bin, `.${tool.program}.sha256`), hash.digest("hex")];
  if (existsSync(target) && existsSync(stamp) && readFileSync(stamp, "utf8") === wanted)
    return console.log(`${tool.program} is up to date`);

  console.log(`Building ${tool.program}`);
  const flags = tool.version
    ? [`-ldflags=-X ${tool.version.variable}=${go(folder, "list", "-m", "-f", "{{.Version}}", tool.version.of)}`]
    : [];
  if (tool.lacks) flags.push(withMissingFile(folder, tempFolder(), tool.lacks));
  go(folder, "build", "-trimpath", "-buildvcs=false", ...flags, "-o", target, tool.main);
  writeFileSync(stamp, wanted);
}

mkdirSync(bin, { recursive: true });
const asked = process.argv.slice(2);
for (const tool of TOOLS) if (asked.length === 0 || asked.includes(tool.program)) install(tool);
