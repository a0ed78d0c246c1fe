import { goDuration } from "../../../lib/duration";
import { parseQuantity } from "../../../lib/quantity";
import { mergeValues, type Values } from "../../../lib/values";
import { type Footprint, resources, WITH_PRIORITY } from "../../contracts/kubernetes";
import { collects } from "../../contracts/signals";
import { derive, type MaybeOutput } from "../../support/outputs";
import {
  GO_MEMORY_SHARE,
  LATE_TRACES,
  LIVENESS,
  longestSearch,
  overrides,
  queryLimits,
  serviceAccount,
  storage,
} from "./common";
import type { KafkaOptions, TracesSite } from "./options";
import { TEMPO_SIZES } from "./sizes";

/** Tempo's own default. A trace is returned in one message, and the chart's 4 MiB is less than the largest trace. */
const GRPC_MESSAGE_BYTES = 16 * 2 ** 20;

const quarterOfLimit = ([, , limit]: Footprint): number => Math.floor(Number(parseQuantity(limit)) / 4);

/** The chart writes the topic without quotes, so a name such as 1.10 or on would come out as another. */
const asText = (name: string): string =>
  /^([^a-z]|(y|n|yes|no|on|off|true|false|null)$)/i.test(name) ? JSON.stringify(name) : name;

/** Tempo puts the variables into its file as it starts, so the credentials are in no value and no ConfigMap. */
function credentials({ sasl }: KafkaOptions): Values {
  if (!sasl) return {};
  const { secret, usernameKey, passwordKey } = sasl;
  const variable = (name: string, key: MaybeOutput<string>): Values => ({
    name,
    valueFrom: { secretKeyRef: { name: secret, key } },
  });
  // Helm quotes text that starts with a brace, and then runs it. The quotes stay, and keep # or : in a password from being YAML.
  const quoted = (name: string): string => `{{ "\${${name}}" }}`;
  return {
    // Not `global`, whose arguments also go to memcached.
    defaults: {
      extraArgs: ["-config.expand-env=true"],
      extraEnv: [variable("KAFKA_USERNAME", usernameKey), variable("KAFKA_PASSWORD", passwordKey)],
    },
    tempo: {
      structuredConfig: {
        ingest: { kafka: { sasl_username: quoted("KAFKA_USERNAME"), sasl_password: quoted("KAFKA_PASSWORD") } },
      },
    },
  };
}

/** Values of the `tempo-distributed` chart. No pod has a volume: Kafka holds what is not in the bucket yet. */
export function distributedValues(site: TracesSite): Values {
  const { store, kafka } = site.traces;
  if (!kafka) throw new Error("The options let distributed mode through without traces.kafka.");
  const retention = site.retention.traces;
  const { address, topic, partitions } = kafka;
  const { replicas, consumer, worker, light, cache } = TEMPO_SIZES[site.size].distributed;
  const { querier, frontend } = queryLimits(site);
  const wholeRetention = { max_duration: longestSearch(retention) };
  const values = {
    fullnameOverride: "tempo",
    reportingEnabled: false,
    global: { ...WITH_PRIORITY, goSettings: { goMemLimitFactor: GO_MEMORY_SHARE } },
    serviceAccount: serviceAccount(store),
    storage: storage(store),
    overrides: overrides(site),
    server: { grpc_server_max_recv_msg_size: GRPC_MESSAGE_BYTES, grpc_server_max_send_msg_size: GRPC_MESSAGE_BYTES },
    traces: { otlp: { grpc: { enabled: true }, http: { enabled: true } } },
    ingest: {
      kafka: {
        address,
        topic: derive(topic, asText),
        // To create a topic, Tempo changes num.partitions for the whole Kafka cluster, which is not ours.
        auto_create_topic_enabled: false,
        auto_create_topic_default_partitions: partitions,
      },
    },
    tempo: {
      livenessProbe: LIVENESS,
      structuredConfig: {
        // The defaults of these two buffers, up to 5 GB, take no account of the pods' limits.
        ingest: { kafka: { producer_max_buffered_bytes: quarterOfLimit(light) } },
        block_builder: { max_consuming_bytes: quarterOfLimit(consumer), ...LATE_TRACES },
        live_store: LATE_TRACES,
        query_frontend: { search: wholeRetention },
      },
    },
    distributor: { replicas, resources: resources(light) },
    // Each reads the partition that has its pod's number.
    blockBuilder: { replicas: partitions, resources: resources(consumer) },
    liveStore: { replicas: partitions, resources: resources(consumer) },
    querier: { replicas, resources: resources(worker), config: querier },
    queryFrontend: { replicas, resources: resources(light), config: { ...frontend, metrics: wholeRetention } },
    backendScheduler: {
      resources: resources(light),
      // The chart copies this to the workers, which are what deletes blocks.
      config: { provider: { compaction: { compaction: { block_retention: derive(retention, goDuration) } } } },
    },
    // The chart has no default for the workers' budget, and fails to render two of them without one.
    backendWorker: {
      replicas,
      resources: resources(worker),
      podDisruptionBudget: { enabled: true },
      maxUnavailable: 1,
    },
    memcached: { resources: resources(cache.footprint), extraArgs: ["-m", String(cache.sizeMiB)] },
    metaMonitoring: { serviceMonitor: { enabled: collects(site, "metrics") } },
  };
  return mergeValues(values, credentials(kafka));
}
