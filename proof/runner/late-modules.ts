// Most of the time that Pulumi's SDKs take to load goes to parts that a program never touches.
import Module from "node:module";

/** By the file that imports them. Each is only kept in a variable until something is called. */
const SELDOM_USED: [importer: RegExp, imported: RegExp][] = [
  // These bring a compiler and a package manager with them.
  [/@pulumi.pulumi.index\.js$/, /^\.\/(automation|provider)$/],
  [/@pulumi.pulumi.runtime.closure.\w+\.js$/, /^(\.\/createClosure|@npmcli\/arborist|fdir|normalize-package-data)$/],
  // The SDK needs EKS's module to read the outputs of an `eks.Cluster`.
  [/@pulumi.aws.index\.js$/, /^\.\/(?!eks$|utilities$)[a-z\d]+$/],
  [/@pulumi.kubernetes.(index|yaml.yaml)\.js$/, /^(\.\.?\/(?!utilities$)[a-z]+|glob)$/],
  // A plan calls no server and traces nothing, and zod speaks only English here.
  [/@pulumi.pulumi.(errors|runtime.\w+)\.js$/, /^(@opentelemetry\/api|@grpc\/grpc-js|\.\.\/proto\/\w+_grpc_pb)$/],
  [/zod.v4.(core.index|classic.external)\.cjs$/, /^\.\.\/locales\/index\.cjs$/],
];

function late(load: () => { __esModule?: boolean }): object {
  let loaded: object | undefined;
  const real = (): object => {
    if (loaded) return loaded;
    const exports = load();
    return (loaded = exports.__esModule ? exports : { ...exports, default: exports });
  };
  return new Proxy(
    {},
    {
      // An import reads __esModule at once, so that key is answered without loading the module.
      get: (_, key) => key === "__esModule" || Reflect.get(real(), key),
      has: (_, key) => key in real(),
      ownKeys: () => Object.keys(real()),
      getOwnPropertyDescriptor: (_, key) =>
        key in real() ? { get: () => Reflect.get(real(), key), enumerable: true, configurable: true } : undefined,
    },
  );
}

/**
 * Has each of those parts load, whole and unchanged, when something first reads from it. It changes how the SDKs load
 * in this thread, so only our own executable calls it, and before they do.
 */
export function loadSeldomUsedPartsLate(): void {
  const { require: load } = Module.prototype;
  Module.prototype.require = function (this: Module, id: string): unknown {
    const isLate = SELDOM_USED.some(([importer, imported]) => imported.test(id) && importer.test(this.filename));
    return isLate ? late(() => load.call(this, id)) : load.call(this, id);
  };
}
