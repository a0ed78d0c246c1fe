import { ownFile } from "../../../lib/package";
import { isTrue, mapAt, mapsAt, mapsIn, read, textAt } from "../../../lib/tree";
import { lokiRetention } from "../../../policy/effective/loki";
import { LOKI_FLAGS } from "../../../policy/effective/loki-chart";
import { mismatches } from "../../part-api/check/fields";
import { type Allowance, binarySize, overLimit } from "../../part-api/check/memory";
import { bucketsIn, type BucketUse, bucketUsers } from "../../part-api/check/needs";
import type { PartChecks } from "../../part-api/check/rule";
import { storeReadings, storeValidations } from "../../part-api/check/store-configs";
import { configLayers, tenantsIn } from "../../part-api/check/stores";
import { strictProblems, type StrictProgram } from "../../part-api/check/strict";
import { ConfigFile, type Process } from "../../part-api/rendered/configs";
import { numberOr } from "../../part-api/rendered/pods";
import { fieldOf, hasTarget } from "../../part-api/rendered/processes";
import { lokiRuleProblems } from "./rules";
import { lokiProblems, runs } from "./store";

function lokiBuckets(config: unknown): BucketUse[] {
  const at = (...path: string[]): BucketUse[] => bucketsIn(mapAt(config, path));
  const either = (own: BucketUse[], common: BucketUse[]): BucketUse[] => (own.length > 0 ? own : common);
  const stores = mapsAt(config, ["schema_config", "configs"]).map((period) => String(period.object_store));
  const onS3 = stores.some((store) => store === "s3" || store === "aws");
  if (read(config, ["storage_config", "use_thanos_objstore"]) === true)
    return [
      ...(onS3
        ? either(at("storage_config", "object_store", "s3"), at("common", "storage", "object_store", "s3"))
        : []),
      ...stores.flatMap((store) => at("storage_config", "object_store", "named_stores", "s3", store)),
      ...(textAt(config, ["ruler_storage", "backend"]) === "s3" ? at("ruler_storage", "s3") : []),
    ];
  // Loki lays storage_config over the common block, field by field.
  const merged = { ...mapAt(config, ["common", "storage", "s3"]), ...mapAt(config, ["storage_config", "aws"]) };
  return [
    ...(onS3 ? bucketsIn(merged) : []),
    ...stores.flatMap((store) => at("storage_config", "named_stores", "aws", store)),
    ...(textAt(config, ["ruler", "storage", "type"]) === "s3" ? at("ruler", "storage", "s3") : []),
  ];
}

const LOKI_CACHE_MB = 100;

function* lokiAllowances(process: Process): Generator<Allowance> {
  const { config } = process;
  if (hasTarget(process, "write", "ingester")) {
    const ceiling = read(config?.value, ["ingester", "wal", "replay_memory_ceiling"]);
    yield [`ingester.wal.replay_memory_ceiling ${String(ceiling)}`, binarySize(ceiling)];
  }
  // Every process reads the same file, but fills only the caches of its own parts.
  const total = [...mapsIn(config?.value)]
    .filter(([path, cache]) => path.at(-1) === "embedded_cache" && isTrue(cache.enabled))
    .filter(([[section]]) => hasTarget(process, "read", section === "query_range" ? "query-frontend" : "querier"))
    .reduce((sum, [, cache]) => sum + numberOr(cache.max_size_mb, LOKI_CACHE_MB), 0);
  yield [`the embedded caches' max_size_mb, ${total} in all,`, total * 1e6];
}

/** The file of per-tenant overrides. */
function overridesFile(process: Process): ConfigFile | undefined {
  const runtime = fieldOf(process, "runtime_config.file", "runtime-config.file");
  return process.files.get(String(runtime || fieldOf(process, "limits_config.per_tenant_override_config")));
}

const STRICT: StrictProgram = {
  name: "Loki",
  folder: ownFile("proof/parts/logs"),
  files: (process) => [
    [process.config, (fields, value) => mismatches(fields, "loki.Config", value)],
    [overridesFile(process), (fields, value) => mismatches(fields, "loki.runtimeConfigValues", value)],
  ],
};

const STATELESS = /^(distributor|query-frontend|query-scheduler|overrides-exporter)$/;

export const checks: PartChecks = {
  configs: (stack) => strictProblems(stack.processes("loki"), STRICT),
  stores: lokiProblems,
  readings: (stack) => storeReadings(stack.processes("loki")),
  validations: (stack) => storeValidations(stack.processes("loki"), "-verify-config=true"),
  monitors: lokiRuleProblems,
  memory: (stack) =>
    stack.processes("loki").flatMap((loki) => [...overLimit(loki.pods, loki.container, lokiAllowances(loki))]),
  needs: (stack) =>
    bucketUsers(stack.processes("loki"), STATELESS, lokiBuckets).map((user) => ({ ...user, program: "Loki" })),
  retention(stack) {
    const compactors = stack.processes("loki").filter((loki) => runs(loki, "compactor"));
    return compactors.map((loki) => [
      loki,
      lokiRetention(configLayers(loki, LOKI_FLAGS), tenantsIn(overridesFile(loki))),
    ]);
  },
};
