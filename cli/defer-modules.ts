import Module from "node:module";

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

/** Makes those modules load only when something reads from them. Call it before the SDK is first imported. */
export function deferUnusedSdkModules(): void {
  const sdk = Module.createRequire(require.resolve("@pulumi/pulumi"));
  for (const name of UNUSED) {
    try {
      defer(sdk.resolve(name));
    } catch {
      // Another version of the SDK may not have it, and then there is nothing to save.
    }
  }
}
