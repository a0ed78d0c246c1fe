import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { buildSync } from "esbuild";
import { afterAll, beforeAll } from "vitest";
import { parse, stringify } from "yaml";
import { ROOT } from "../../../support/files";
import { stackFile } from "../../../support/plans";
import { program } from "../../support/programs";
import { Providers } from "./providers";

const COPIED = ["Pulumi.yaml", "package.json", "tsconfig.json", "components", "infra", "policy", "stacks"];

export const WITH_PACK = ["--policy-pack", "policy"];

/** A copy of the project for one test file, since the CLI writes to stack files. Its stacks take turns. */
export function useProject() {
  let folder: string;
  const endings: (() => unknown)[] = [];

  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), "eks-observability-engine-"));
    for (const name of COPIED) cpSync(join(ROOT, name), join(folder, name), { recursive: true });
    cpSync(join(__dirname, "../programs"), join(folder, "programs"), { recursive: true });
    symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"));
    mkdirSync(join(folder, "bin"));
    symlinkSync(process.execPath, join(folder, "bin/node"));
    const outfile = join(folder, ".pulumi/plugins/language-nodejs-v0.0.0/pulumi-language-nodejs");
    buildSync({
      entryPoints: [join(__dirname, "language-host.ts")],
      outfile,
      bundle: true,
      platform: "node",
      packages: "external",
      banner: { js: "#!/usr/bin/env node" },
    });
    chmodSync(outfile, 0o755);
  });

  afterAll(async () => {
    for (const end of endings.reverse()) await end();
    rmSync(folder, { recursive: true, force: true });
  });

  /** A shipped stack, with nothing deployed, in a backend of its own. `main` runs another program in place of infra/. */
  return async function newStack(name: string, { settings = {}, main = "infra/" } = {}) {
    const backend = mkdtempSync(join(folder, "backend-"));
    const file = join(folder, `stacks/Pulumi.${name}.yaml`);
    const providers = new Providers(readYaml(file).config["aws:region"]);
    const { attach, close } = await providers.listen();
    endings.push(close);
    // Nothing is inherited, so no credential or login of whoever runs the tests can be used.
    const env = {
      // Only Node, so that an installed Pulumi does not bring its own plugins.
      PATH: join(folder, "bin"),
      HOME: folder,
      TMPDIR: folder,
      AWS_EC2_METADATA_DISABLED: "true",
      PULUMI_HOME: join(folder, ".pulumi"),
      PULUMI_BACKEND_URL: pathToFileURL(backend).href,
      PULUMI_CONFIG_PASSPHRASE: "test",
      PULUMI_SKIP_UPDATE_CHECK: "true",
      PULUMI_DISABLE_AUTOMATIC_PLUGIN_ACQUISITION: "true",
      PULUMI_DISABLE_REGISTRY_RESOLVE: "true",
      PULUMI_DEBUG_PROVIDERS: attach,
      // For --event-log.
      PULUMI_DEBUG_COMMANDS: "true",
    };

    async function pulumi(...args: string[]) {
      const child = spawn(program("pulumi"), [...args, "--stack", name, "--non-interactive", "--color", "never"], {
        cwd: folder,
        env,
        stdio: ["ignore", "pipe", "pipe"],
      });
      const closed = once(child, "close");
      // After a test times out. An interrupted CLI ends its own plugins.
      endings.push(() => child.kill("SIGINT") && closed);
      let [stdout, output] = ["", ""];
      child.stdout.setEncoding("utf8").on("data", (text) => ((stdout += text), (output += text)));
      child.stderr.setEncoding("utf8").on("data", (text) => (output += text));
      const [status] = await closed;
      return { status: status as number, stdout, output };
    }

    async function succeed(...args: string[]) {
      const { status, stdout, output } = await pulumi(...args);
      if (status !== 0) throw new Error(`pulumi ${args.join(" ")} failed:\n${output}`);
      return stdout;
    }

    /** Runs preview, up or destroy, and returns what the engine reported and what the doubles were asked to do. */
    async function run(...args: string[]) {
      const [eventLog, before] = [join(folder, "events.jsonl"), providers.log.length];
      writeFileSync(eventLog, "");
      const result = await pulumi(...args, "--event-log", eventLog);
      const lines = readFileSync(eventLog, "utf8").split("\n").filter(Boolean);
      const events = (kind: string): any[] => lines.flatMap((line) => JSON.parse(line)[kind] ?? []);
      const steps = events("resourcePreEvent").map(({ metadata }) => metadata);
      return {
        ...result,
        steps,
        changes: steps.filter(({ op }) => op !== "same"),
        violations: events("policyEvent"),
        operations: providers.log.slice(before),
      };
    }

    /** Makes the stack's file the shipped one with these settings merged over it. */
    function configure(more: Record<string, unknown>) {
      writeFileSync(file, stringify({ ...readYaml(file), config: readYaml(stackFile(more, name)).config }));
    }

    const project = readFileSync(join(ROOT, "Pulumi.yaml"), "utf8");
    writeFileSync(join(folder, "Pulumi.yaml"), project.replace("main: infra/", `main: ${main}`));
    configure(settings);
    await succeed("stack", "init");
    return {
      backend,
      providers,
      configure,
      succeed,
      run,
      preview: (...args: string[]) => run("preview", ...args),
      up: (...args: string[]) => run("up", "--yes", "--skip-preview", ...args),
      destroy: () => run("destroy", "--yes"),
      resources: async (): Promise<any[]> => JSON.parse(await succeed("stack", "export")).deployment.resources ?? [],
    };
  };
}

export type Stack = Awaited<ReturnType<ReturnType<typeof useProject>>>;

const readYaml = (file: string) => parse(readFileSync(file, "utf8"));
