import { ownFile } from "../../../lib/package";
import { mapsAt, read, textAt } from "../../../lib/tree";
import { isDeferred } from "../../../lib/unknowns";
import { fieldsOf, mismatches } from "../../part-api/check/fields";
import { type Allowance, binarySize } from "../../part-api/check/memory";
import { filesIn, matchesIn, type Reading } from "../../part-api/check/readings";
import { error, type Problem, warning } from "../../part-api/check/rule";
import { type Command, commandsOf, valueOf } from "../../part-api/rendered/commands";
import { ConfigFile, mountedFiles } from "../../part-api/rendered/configs";
import type { RenderedStack } from "../../part-api/rendered/stack";
import { relabelingMismatches } from "../metrics/relabelings";

/** The struct in fields.txt that a flag's YAML is read into, and that of its `config` for each `type`. */
type Shape = [struct: string, types?: Record<string, string>];

const REMOTE = { MEMCACHED: "pkg_cacheutil.MemcachedClientConfig", REDIS: "pkg_cacheutil.RedisClientConfig" };

const unjudged = (types: string): Record<string, string> =>
  Object.fromEntries(types.split(" ").map((type) => [type, "any"]));

const RESPONSE_CACHE: Shape = [
  "pkg_queryfrontend.CacheProviderConfig",
  {
    "IN-MEMORY": "pkg_queryfrontend.InMemoryResponseCacheConfig",
    MEMCACHED: "pkg_queryfrontend.MemcachedResponseCacheConfig",
    REDIS: "pkg_queryfrontend.RedisResponseCacheConfig",
  },
];

/** By flag. Each has a twin that ends in -file. */
const SHAPES: Record<string, Shape> = {
  "objstore.config": [
    "objstore_client.BucketConfig",
    {
      S3: "providers_s3.Config",
      FILESYSTEM: "providers_filesystem.Config",
      ...unjudged("GCS AZURE SWIFT COS ALIYUNOSS BOS OCI OBS"),
    },
  ],
  "index-cache.config": [
    "store_cache.IndexCacheConfig",
    { "IN-MEMORY": "store_cache.InMemoryIndexCacheConfig", ...REMOTE },
  ],
  "store.caching-bucket.config": [
    "store_cache.CachingWithBackendConfig",
    { "IN-MEMORY": "pkg_cache.InMemoryCacheConfig", ...REMOTE, ...unjudged("GROUPCACHE") },
  ],
  "query-range.response-cache-config": RESPONSE_CACHE,
  "labels.response-cache-config": RESPONSE_CACHE,
  "query-frontend.downstream-tripper-config": ["pkg_queryfrontend.DownstreamTripperConfig"],
  "tracing.config": [
    "tracing_client.TracingConfig",
    {
      OTLP: "tracing_otlp.Config",
      JAEGER: "tracing_jaeger.Config",
      ...unjudged("STACKDRIVER GOOGLE_CLOUD ELASTIC_APM LIGHTSTEP"),
    },
  ],
  "request.logging-config": ["pkg_logging.RequestConfig"],
  "receive.limits-config": ["pkg_receive.RootLimitsConfig"],
};

/** Thanos passes over a field that these do not have. */
const LENIENT = /InMemory|ClientConfig$|^tracing_(otlp|jaeger)|filesystem/;

function documentOf(command: Command, flag: string, stack: RenderedStack): ConfigFile | undefined {
  const { pods, container, isOperated } = command;
  const inline = valueOf(command, flag);
  const path = valueOf(command, `${flag}-file`);
  if (inline) return isDeferred(inline) && !inline.includes(":") ? undefined : new ConfigFile(pods.owner, flag, inline);
  if (path) return mountedFiles(pods, container, stack.filesOf).get(path);
  const reference =
    isOperated && flag === "objstore.config" && read(pods.owner.body, ["spec", "thanos", "objectStorageConfig"]);
  return stack
    .filesOf("Secret", pods.namespace, textAt(reference, ["name"]) ?? "")
    .find(({ key }) => key === read(reference, ["key"]));
}

function* documentProblems(
  { owner, value, error: unreadable }: ConfigFile,
  flag: string,
  [struct, types]: Shape,
): Generator<Problem> {
  const subject = `In the YAML for --${flag}, Thanos`;
  if (unreadable) return yield error(owner, `${subject} finds a syntax error: ${unreadable}.`, "Correct its syntax.");
  if (!value) return;
  const type = textAt(value, ["type"]) ?? "";
  const inner = types?.[type.toUpperCase()];
  const judged: [string, unknown, string[]][] = [
    [struct, value, []],
    [inner ?? "any", read(value, ["config"]), ["config"]],
  ];
  const found = judged.flatMap(([name, part, path]) =>
    mismatches(fieldsOf(ownFile("proof/parts/thanos")), name, part, path, true).map(({ message, fix }) =>
      LENIENT.test(name) && message.startsWith("has no field")
        ? warning(owner, `${subject} ${message}, and ignores it.`, fix)
        : error(owner, `${subject} ${message}, so it does not start.`, fix),
    ),
  );
  yield* found;
  if (types && !inner && found.length === 0 && !isDeferred(type))
    yield error(
      owner,
      `${subject} finds no type that it knows, so it does not start.`,
      `Set type to one of ${Object.keys(types).join(", ")}.`,
    );
}

/** Thanos chooses blocks and stores by a list of relabelings. */
function* selectorProblems(document: ConfigFile | undefined): Generator<Problem> {
  if (!document?.text.trim() || isDeferred(document.text)) return;
  const { owner, value } = document;
  const refusal = (cause: string, fix: string): Problem =>
    error(owner, `In the YAML for --selector.relabel-config, Thanos ${cause}, so it does not start.`, fix);
  if (!Array.isArray(value)) return yield refusal("finds no list", "Write a list of relabelings.");
  for (const { message, fix } of relabelingMismatches({ relabel_configs: value })) yield refusal(message, fix);
  for (const { action = "replace" } of mapsAt(value, []))
    if (!/^(keep|drop|hashmod)$/i.test(String(action)))
      yield refusal(`refuses the action ${String(action)}`, "Use keep, drop or hashmod.");
}

const thanosOf = (stack: RenderedStack): Command[] => commandsOf(stack).filter(({ image }) => image === "thanos");

/** The YAML that Thanos's flags hold or name. */
export function* configProblems(stack: RenderedStack): Generator<Problem> {
  for (const command of thanosOf(stack)) {
    if (command.version !== fieldsOf(ownFile("proof/parts/thanos")).version) continue;
    yield* selectorProblems(documentOf(command, "selector.relabel-config", stack));
    for (const [flag, shape] of Object.entries(SHAPES)) {
      if (valueOf(command, flag) && valueOf(command, `${flag}-file`))
        yield error(
          command.pods.owner,
          `Thanos refuses --${flag} together with --${flag}-file, so it does not start.`,
          "Keep one of them.",
        );
      const document = documentOf(command, flag, stack);
      if (document) yield* documentProblems(document, flag, shape);
    }
  }
}

/** Thanos fills in `$(NAME)` in these, and stops if it has no such variable. */
export const configReadings = (stack: RenderedStack): Reading[] =>
  thanosOf(stack).flatMap((command) =>
    (command.isOperated ? [] : ["objstore.config", "tracing.config"]).map((flag) => {
      const config = documentOf(command, flag, stack)?.value;
      const variables = matchesIn(config, /\$\(([A-Z][A-Z\d_]+)\)/g);
      return { ...command, variables, files: filesIn(config), doubtful: true };
    }),
  );

/** What each process keeps in its own memory, as far as that is stated. */
export const cacheAllowances = (stack: RenderedStack): [Command, Allowance][] =>
  thanosOf(stack).map((command) => {
    const caches = Object.keys(SHAPES)
      .filter((flag) => /cach/.test(flag))
      .map((flag): [string, unknown] => [
        `max_size of --${flag}`,
        read(documentOf(command, flag, stack)?.value, ["config", "max_size"]),
      ]);
    const isReplaced = documentOf(command, "index-cache.config", stack) !== undefined;
    const sizes = [...caches, ["--index-cache-size", !isReplaced && valueOf(command, "index-cache-size")]].filter(
      ([, size]) => size,
    );
    const total = sizes.reduce((sum, [, size]) => sum + (binarySize(size) ?? 0), 0);
    return [command, [sizes.map((setting) => setting.join("=")).join(" plus "), total]];
  });
