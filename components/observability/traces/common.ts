import type { Duration } from "../../../lib/duration";
import type { Values } from "../../../lib/values";
import { ROLE_ANNOTATION } from "../../contracts/kubernetes";
import type { Site } from "../../contracts/site";
import { type S3Store, STORE_ACCOUNTS } from "../../contracts/store";
import { LATEST_DELIVERY, longestQuery } from "../../contracts/time-limits";
import { derive, type MaybeOutput } from "../../support/outputs";
import { TEMPO_SIZES } from "./sizes";

const MEGABYTE = 1_000_000;

/** The share of a container's memory limit at which Go starts to collect hard. */
export const GO_MEMORY_SHARE = 0.85;

/** A search picks blocks by their time range, in which a trace that comes later than this counts as starting now. */
export const LATE_TRACES: Values = { wal: { ingestion_time_range_slack: LATEST_DELIVERY } };

/** The charts ask `/ready`, which fails until Tempo has replayed its log or its partition, and so would end each replay. */
export const LIVENESS: Values = { httpGet: { path: "/status/version" } };

/** By default Tempo refuses a search of more than a week. */
export const longestSearch = (retention: MaybeOutput<Duration>): MaybeOutput<Duration> =>
  derive(retention, (period) => longestQuery("7d", [period]));

/** Both charts take these alike, so a change of mode keeps the bucket and the role. */
export const storage = (store?: S3Store): Values => ({
  trace: store
    ? { backend: "s3", s3: { bucket: store.bucketName, region: store.region, endpoint: store.endpoint } }
    : { backend: "local", local: { path: "/var/tempo/traces" } },
});

export const serviceAccount = (store?: S3Store): Values => ({
  name: STORE_ACCOUNTS.tempo.name,
  ...(store && { annotations: { [ROLE_ANNOTATION]: store.roleArn } }),
});

/** Tempo's `overrides`. The rate is that of each process that receives spans. */
export function overrides(site: Site): Values {
  const { megabytesPerSecond, liveTraces, traceMegabytes } = TEMPO_SIZES[site.size].limits;
  return {
    defaults: {
      ingestion: {
        rate_limit_bytes: megabytesPerSecond * MEGABYTE,
        // A request larger than the burst is never accepted, so it stays well above gRPC's 4 MiB.
        burst_size_bytes: Math.max(20, 2 * megabytesPerSecond) * MEGABYTE,
        max_traces_per_user: liveTraces,
        retry_info_enabled: true,
      },
      global: { max_bytes_per_trace: traceMegabytes * MEGABYTE },
    },
  };
}

/** What bounds the memory of queries: the jobs that a querier runs at once, and those that one search queues. */
export function queryLimits(site: Site): { querier: Values; frontend: Values } {
  const { queryJobs, searchResults } = TEMPO_SIZES[site.size].limits;
  return {
    querier: { max_concurrent_queries: queryJobs },
    frontend: { search: { concurrent_jobs: 50 * queryJobs, max_result_limit: searchResults } },
  };
}
