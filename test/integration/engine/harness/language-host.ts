// A stand-in for pulumi-language-nodejs, which the Go module proxy does not serve. Like the real host, it only starts
// the SDK's own entry points: cmd/run for a program, and cmd/run-policy-pack for a pack.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { AnalyzerClient, AnalyzerService } from "@pulumi/pulumi/proto/analyzer_grpc_pb";
import * as analyzer from "@pulumi/pulumi/proto/analyzer_pb";
import { LanguageRuntimeService } from "@pulumi/pulumi/proto/language_grpc_pb";
import * as language from "@pulumi/pulumi/proto/language_pb";
import { PluginInfo } from "@pulumi/pulumi/proto/plugin_pb";
import { Empty } from "google-protobuf/google/protobuf/empty_pb";
import { connect, serve } from "./grpc";

/** The exit status with which the SDK says that it has already reported the error. */
const ALREADY_REPORTED = 32;

const engine = process.argv.at(-1)!;

/** What the `runtime.options` of Pulumi.yaml or PulumiPolicy.yaml ask for. */
function runtimeOf(info: any, entry: string) {
  const { typescript = true, tsconfig, nodeargs = "" } = info.getOptions()?.toJavaScript() ?? {};
  return {
    script: require.resolve(`@pulumi/pulumi/cmd/${entry}`, { paths: [info.getProgramDirectory()] }),
    nodeArgs: nodeargs.split(" ").filter(Boolean) as string[],
    env: {
      ...(typescript && { PULUMI_NODEJS_TYPESCRIPT: "true" }),
      ...(tsconfig && { PULUMI_NODEJS_TSCONFIG_PATH: tsconfig }),
    },
  };
}

const configOf = (request: any) => JSON.stringify(Object.fromEntries(request.getConfigMap().toArray()));

async function run(request: any, call: any) {
  const info = request.getInfo();
  const { script, nodeArgs, env } = runtimeOf(info, "run");
  const flags = Object.entries({
    monitor: request.getMonitorAddress(),
    engine,
    organization: request.getOrganization(),
    project: request.getProject(),
    "root-directory": info.getRootDirectory(),
    stack: request.getStack(),
    pwd: info.getProgramDirectory(),
    parallel: request.getParallel(),
  }).flatMap(([name, value]) => [`--${name}`, String(value)]);
  if (request.getDryrun()) flags.push("--dry-run");

  const child = spawn(process.execPath, [...nodeArgs, script, ...flags, info.getEntryPoint()], {
    env: {
      ...process.env,
      ...env,
      PULUMI_CONFIG: configOf(request),
      PULUMI_CONFIG_SECRET_KEYS: JSON.stringify(request.getConfigsecretkeysList()),
    },
    stdio: ["ignore", "inherit", "inherit"],
  });
  call.on("cancelled", () => child.kill());
  const [status] = await once(child, "close");
  const response = new language.RunResponse();
  if (status === ALREADY_REPORTED) return response.setBail(true);
  return status === 0 ? response : response.setError(`Program exited with non-zero exit code: ${status}`);
}

/** Starts a pack with the stack's name and configuration in its environment, and connects to it. */
async function startPack(request: any, call: any, stack: any) {
  const folder = request.getInfo().getProgramDirectory();
  const { script, nodeArgs, env } = runtimeOf(request.getInfo(), "run-policy-pack");
  // The real host puts `nodeargs` after the script for a pack, where Node does not read them.
  const child = spawn(process.execPath, [script, ...nodeArgs, ...request.getArgsList(), folder], {
    cwd: folder,
    env: {
      ...Object.fromEntries(request.getEnvList().map((pair: string) => pair.split(/=(.*)/s, 2))),
      ...env,
      PULUMI_NODEJS_ORGANIZATION: stack.getOrganization(),
      PULUMI_NODEJS_PROJECT: stack.getProject(),
      PULUMI_NODEJS_STACK: stack.getStack(),
      PULUMI_NODEJS_DRY_RUN: String(stack.getDryRun()),
      PULUMI_CONFIG: configOf(stack),
    },
    stdio: ["ignore", "pipe", "inherit"],
  });
  call.on("cancelled", () => child.kill());
  const port = await new Promise((resolve, reject) => {
    createInterface(child.stdout).once("line", resolve);
    child.once("close", (status) => reject(new Error(`The policy pack exited with status ${status}.`)));
  });
  return connect(AnalyzerClient, `127.0.0.1:${port}`);
}

/** The engine names the stack only once it is connected, so a proxy answers until then. */
async function runPlugin(request: any, call: any) {
  let pack: ReturnType<typeof connect>;
  const forwarded = Object.keys(AnalyzerService).map((method) => [
    method,
    (message: unknown) => pack.call(method, message),
  ]);
  const proxy = await serve(AnalyzerService, {
    ...Object.fromEntries(forwarded),
    handshake: () => new analyzer.AnalyzerHandshakeResponse(),
    configureStack: async (stack) => {
      pack = await startPack(request, call, stack);
      return pack.call("configureStack", stack);
    },
  });
  call.write(new language.RunPluginResponse().setStdout(Buffer.from(`${proxy.port}\n`)));
}

void serve(LanguageRuntimeService, {
  getPluginInfo: () => new PluginInfo().setVersion("0.0.0"),
  // The doubles are attached, so there is nothing to install.
  getRequiredPackages: () => new language.GetRequiredPackagesResponse(),
  cancel: () => new Empty(),
  run,
  runPlugin,
}).then(({ port }) => console.log(port));
