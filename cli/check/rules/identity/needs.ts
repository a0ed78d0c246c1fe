import type { Values } from "../../../../components/support/values";
import { itemsAt, mapAt, mapsIn, read, textAt } from "../../../../policy/data";
import { flagOf } from "../../model/configs";
import { containersOf, type PodSet } from "../../model/pods";
import type { RenderedStack } from "../../model/stack";
import { envOf } from "../sidecars";

export interface BucketUse {
  name: string;
  region?: string;
  endpoint?: string;
}

/** Pods that call AWS with their service account's role. */
export interface Need {
  pods: PodSet;
  program: "Loki" | "Tempo" | "Cluster Autoscaler" | "SigV4 signing";
  buckets: BucketUse[];
  /** An action by which the program's own role can be told. */
  action?: string;
  region?: string;
}

const hasKeys = (container: Values): boolean =>
  itemsAt(container, ["env"]).some(([, { name }]) => name === "AWS_ACCESS_KEY_ID" || name === "AWS_ROLE_ARN");

/** One S3 block of Loki or Tempo. One with keys of its own needs no role. */
function bucketsIn(s3: Values): BucketUse[] {
  const url = textAt(s3, ["s3"]) ?? "";
  if (s3.access_key_id || s3.access_key || url.includes("@")) return [];
  const [, host, path] = /^s3:\/\/([^/]*)\/?([^/]*)/.exec(url) ?? [];
  const names = textAt(s3, ["bucketnames"]) || textAt(s3, ["bucket_name"]) || textAt(s3, ["bucket"]) || path || "";
  const region = textAt(s3, ["region"]) || (host?.includes(".") ? undefined : host);
  return names
    .split(",")
    .flatMap((name) => (name ? [{ name: name.trim(), region, endpoint: textAt(s3, ["endpoint"]) }] : []));
}

function lokiBuckets(config: unknown): BucketUse[] {
  const at = (...path: string[]): BucketUse[] => bucketsIn(mapAt(config, path));
  const either = (own: BucketUse[], common: BucketUse[]): BucketUse[] => (own.length > 0 ? own : common);
  const stores = itemsAt(config, ["schema_config", "configs"]).map(([, period]) => String(period.object_store));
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

function tempoBuckets(config: unknown): BucketUse[] {
  const trace = mapAt(config, ["storage", "trace"]);
  return trace.backend === "s3" ? bucketsIn(mapAt(trace, ["s3"])) : [];
}

/** Components of a split store that never open the bucket. */
const STATELESS = { loki: /^(distributor|query-frontend|query-scheduler|overrides-exporter)$/, tempo: /^distributor$/ };

export function* needsOf(stack: RenderedStack): Generator<Need> {
  for (const store of ["loki", "tempo"] as const)
    for (const { pods, container, config } of stack.processes(store)) {
      if (hasKeys(container) || STATELESS[store].test(flagOf(container, "target") ?? "")) continue;
      const buckets = (store === "loki" ? lokiBuckets : tempoBuckets)(config?.value);
      if (buckets.length > 0) yield { pods, program: store === "loki" ? "Loki" : "Tempo", buckets };
    }
  for (const { pods, container, config } of stack.processes("collector")) {
    const signs = JSON.stringify(read(config?.value, ["service", "extensions"]) ?? "").includes("sigv4auth");
    if (signs && !hasKeys(container)) yield { pods, program: "SigV4 signing", buckets: [] };
  }
  for (const pods of stack.pods) {
    if (pods.replicas === 0) continue;
    const scaler = containersOf(pods).find(({ image }) => /(^|\/)cluster-autoscaler[:@]/.test(String(image)));
    if (scaler && !hasKeys(scaler))
      yield {
        pods,
        program: "Cluster Autoscaler",
        buckets: [],
        action: "autoscaling:SetDesiredCapacity",
        region: envOf(scaler, "AWS_REGION"),
      };
    const writes = pods.owner.kind === "Prometheus" ? [...mapsIn(read(pods.owner.body, ["spec", "remoteWrite"]))] : [];
    if (writes.some(([path, map]) => path.at(-1) === "sigv4" && !map.accessKey))
      yield { pods, program: "SigV4 signing", buckets: [] };
  }
}
