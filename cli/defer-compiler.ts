import Module from "node:module";

/**
 * Pulumi's SDK loads the TypeScript compiler, a quarter of its start-up, to serialise closures. No command here does
 * that, so the compiler is loaded only if something reads from it. Call this before the SDK is first imported.
 */
export function deferTypeScriptCompiler(): void {
  const shim = require.resolve("@pulumi/pulumi/typescript-shim");
  if (require.cache[shim]) return;
  const deferred = new Module(shim);
  let compiler: object | undefined;
  const load = (): object => {
    delete require.cache[shim];
    return module.require(shim) as object;
  };
  deferred.exports = new Proxy({}, { get: (_, key): unknown => Reflect.get((compiler ??= load()), key) });
  deferred.loaded = true;
  require.cache[shim] = deferred;
}
