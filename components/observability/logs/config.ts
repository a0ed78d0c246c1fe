import { SIZES } from "../../sizes";
import { type Duration, goDuration } from "../../support/duration";
import type { Values } from "../../support/values";
import type { Site } from "../site";
import type { S3Store } from "../store";

/** Loki finds stored logs through these entries. Never edit one: add another, with a `from` in the future. */
const SCHEMA = [
  { from: "2024-04-01", store: "tsdb", object_store: "s3", schema: "v13", index: { prefix: "index_", period: "24h" } },
];

/** The resource attributes that become index labels. Loki writes `service.name` as `service_name`. */
export const INDEXED_ATTRIBUTES = ["namespace", "app", "container", "service.name", "env"];

/** Loki's own configuration: the `loki` section of the chart's values. */
export function lokiConfig({ size }: Site, store: S3Store, retention: Duration): Values {
  return {
    auth_enabled: true,
    analytics: { reporting_enabled: false },
    commonConfig: { replication_factor: SIZES[size].loki.replicationFactor },
    schemaConfig: { configs: SCHEMA },
    // No endpoint and no keys: the AWS SDK finds both from the region and the service account's role.
    storage: { type: "s3", bucketNames: { chunks: store.bucketName }, s3: { region: store.region } },
    limits_config: {
      retention_period: goDuration(retention),
      allow_structured_metadata: true,
      otlp_config: {
        resource_attributes: {
          ignore_defaults: true,
          attributes_config: [{ action: "index_label", attributes: INDEXED_ATTRIBUTES }],
        },
      },
    },
    // Blooms are off, but the chart would still name their Services, which it does not render.
    bloom_build: { builder: { planner_address: "" } },
    bloom_gateway: { client: { addresses: "" } },
    // Without both of these a retention period deletes nothing.
    compactor: { retention_enabled: true, delete_request_store: "s3" },
  };
}
