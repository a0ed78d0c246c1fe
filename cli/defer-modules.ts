import { readdirSync } from "node:fs";
import Module from "node:module";
import { dirname, join } from "node:path";

/** Parts of Pulumi's SDK for closures, the Automation API and providers. No command uses them, and they are half its start-up. */
const UNUSED = ["./typescript-shim", "@npmcli/arborist", "normalize-package-data", "./automation", "./provider"];

function defer(file: string): void {
  let real: object | undefined;
  const load = (): object => {
    delete require.cache[file];
    return module.require(file) as object;
  };
  const standIn = new Module(file);
  standIn.exports = new Proxy(
    {},
    { get: (_, key): unknown => key === "__esModule" || Reflect.get((real ??= load()), key) },
  );
  standIn.loaded = true;
  require.cache[file] ??= standIn;
}

/** The AWS SDK loads an index for each of its services. That of EKS must load: it registers how to read a cluster back. */
function deferAwsServices(): void {
  const folder = dirname(require.resolve("@pulumi/aws"));
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    if (entry.isDirectory() && entry.name !== "eks") defer(join(folder, entry.name, "index.js"));
  }
}

/** Makes those modules load only when something reads from them. Call it before the SDK is first imported. */
export function deferUnusedSdkModules(): void {
  deferAwsServices();
  const sdk = Module.createRequire(require.resolve("@pulumi/pulumi"));
  for (const name of UNUSED) {
    try {
      defer(sdk.resolve(name));
    } catch {
      // Another version of the SDK may not have it, and then there is nothing to save.
    }
  }
}
