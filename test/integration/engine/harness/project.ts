import { execSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, cpSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { buildSync } from "esbuild";
import { parse, stringify } from "yaml";
import { ROOT, tempFile, tempFolder } from "../../../support/files";
import { stackFile } from "../../../support/plans";
import type { Cluster } from "../../cluster/harness/cluster";
import { stopLater } from "../../support/processes";
import { program } from "../../support/programs";
import { Providers } from "./providers";

const SOURCES = ["Pulumi.yaml", "package.json", "tsconfig.json", "components", "docs", "infra", "lib", "policy"];

export const WITH_PACK = ["--policy-pack", "policy"];

/** A stand-in for `aws eks get-token`. */
const AWS_CLI = `#!/bin/sh
echo '{"apiVersion":"client.authentication.k8s.io/v1beta1","kind":"ExecCredential","status":{"token":"admin"}}'
`;

const readYaml = (file: string) => parse(readFileSync(file, "utf8"));

/** A folder with all that the CLI may run. Nothing else is on its PATH, so an installed Pulumi brings no plugin. */
function newProject() {
  // Pulumi's compiler caches by path, so a worker's stacks take turns in one folder.
  const folder = join(process.env.TEST_SCRATCH!, `project-${process.env.VITEST_POOL_ID}`);
  rmSync(folder, { recursive: true, force: true });
  cpSync(join(__dirname, "../programs"), join(folder, "programs"), { recursive: true });
  symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"));
  chmodSync(tempFile("bin/aws", AWS_CLI, folder), 0o755);
  symlinkSync(process.execPath, join(folder, "bin/node"));
  symlinkSync(program("pulumi-resource-kubernetes"), join(folder, "bin/pulumi-resource-kubernetes"));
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
  return folder;
}

export interface StackOptions {
  settings?: Record<string, unknown>;
  /** The shipped stack to start from, where the name is not one. */
  like?: string;
  /** Another program, in place of infra/. */
  main?: string;
  /** What a local stack's context, or the cluster that EKS gives, leads to. */
  cluster?: Cluster;
  /** A whole project with its own packages and stack files, in place of the copy of this one. */
  project?: string;
}

/** A shipped stack, with nothing deployed, in a copy of the project with a backend of its own. `stopAll` ends it. */
export async function newStack(
  name: string,
  { settings = {}, like = name, main, cluster, project }: StackOptions = {},
) {
  const [folder, backend] = [newProject(), tempFolder()];
  let cwd = project ?? folder;
  const fileName = `stacks/Pulumi.${name}.yaml`;
  const file = project ? join(project, fileName) : tempFile(fileName, "{}", folder);
  const providers = new Providers("us-west-2", cluster);
  const { attach, close } = await providers.listen();
  stopLater(async () => close());
  // Nothing is inherited, so no credential or login of whoever runs the tests can be used.
  const env = {
    PATH: join(folder, "bin"),
    HOME: folder,
    TMPDIR: process.env.TEST_SCRATCH,
    // Only a local stack may find its cluster here.
    KUBECONFIG: name === "local" ? cluster?.kubeconfig : undefined,
    GOGC: "400",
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

  function start(...args: string[]) {
    const child = spawn(program("pulumi"), [...args, "--stack", name, "--non-interactive", "--color", "never"], {
      cwd,
      env,
      stdio: ["ignore", "pipe", "pipe"],
    });
    let [stdout, output] = ["", ""];
    child.stdout.setEncoding("utf8").on("data", (text) => ((stdout += text), (output += text)));
    child.stderr.setEncoding("utf8").on("data", (text) => (output += text));
    const ended = once(child, "close").then(([status]) => ({ status: status as number, stdout, output }));
    // After a test times out. An interrupted CLI ends its own plugins.
    const interrupt = () => (child.kill("SIGINT"), ended);
    stopLater(interrupt);
    return { ended, interrupt };
  }

  async function succeed(...args: string[]) {
    const { status, stdout, output } = await start(...args).ended;
    if (status !== 0) throw new Error(`pulumi ${args.join(" ")} failed:\n${output}`);
    return stdout;
  }

  /** Runs preview, up, refresh or destroy, and returns what the engine reported and what the doubles were asked to do. */
  async function run(...args: string[]) {
    const [eventLog, before] = [tempFile("events.jsonl", ""), providers.log.length];
    const result = await start(...args, "--event-log", eventLog).ended;
    const lines = readFileSync(eventLog, "utf8").split("\n").filter(Boolean);
    const events: any[] = lines.map((line) => JSON.parse(line));
    const finishOf = ({ urn, op }: any) =>
      events.findIndex(({ resOutputsEvent: done }) => done?.metadata.urn === urn && done.metadata.op === op);
    /** `started` and `finished` are places in the engine's log. */
    const steps = events.flatMap(({ resourcePreEvent: begun }, started) =>
      begun ? [{ ...begun.metadata, started, finished: finishOf(begun.metadata) }] : [],
    );
    return {
      ...result,
      steps,
      changes: steps.filter(({ op }) => op !== "same"),
      violations: events.flatMap(({ policyEvent }) => policyEvent ?? []),
      operations: providers.log.slice(before),
    };
  }

  const withMirror = (more: Record<string, unknown>) => ({ mirrors: cluster && { charts: cluster.charts }, ...more });

  /** Makes the stack's file the shipped one with these settings merged over it. */
  function configure(more: Record<string, unknown>) {
    const { config } = readYaml(stackFile(withMirror(more), like));
    writeFileSync(file, stringify({ ...readYaml(file), config }));
  }

  /** Puts the sources of a commit, or else of the working tree, in place of those that are there. */
  function useSources(commit?: string) {
    for (const path of SOURCES) rmSync(join(folder, path), { recursive: true, force: true });
    const ofCommit = `$(git ls-tree --name-only ${commit} ${SOURCES.join(" ")})`;
    if (commit) execSync(`git archive ${commit} ${ofCommit} | tar -x -C "${folder}"`, { cwd: ROOT });
    else for (const path of SOURCES) cpSync(join(ROOT, path), join(folder, path), { recursive: true });
    const projectFile = join(folder, "Pulumi.yaml");
    if (main) writeFileSync(projectFile, readFileSync(projectFile, "utf8").replace(/main: .*/, `main: ${main}`));
  }

  if (!project) {
    useSources();
    configure(settings);
  }
  await succeed("stack", "init");
  return {
    name,
    file,
    backend,
    providers,
    withMirror,
    configure,
    useSources,
    /** Runs later commands on the same state from another project's folder. */
    moveTo: (other: string) => void (cwd = other),
    start,
    succeed,
    run,
    preview: (...args: string[]) => run("preview", ...args),
    up: (...args: string[]) => run("up", "--yes", "--skip-preview", ...args),
    refresh: () => run("refresh", "--yes", "--skip-preview"),
    destroy: (...args: string[]) => run("destroy", "--yes", ...args),
    resources: async (): Promise<any[]> => JSON.parse(await succeed("stack", "export")).deployment.resources ?? [],
  };
}

export type Stack = Awaited<ReturnType<typeof newStack>>;
export type Run = Awaited<ReturnType<Stack["run"]>>;
