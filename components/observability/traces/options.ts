export const TRACES_MODES = ["monolithic", "distributed"] as const;
export type TracesMode = (typeof TRACES_MODES)[number];

/** A Kafka cluster of your own. Tempo reaches it without TLS. */
export interface KafkaOptions {
  /**
   * One broker, as host and port. Tempo learns of the others from it.
   * @example "kafka-bootstrap.kafka.svc:9092"
   */
  address: string;
  /**
   * A topic that exists already.
   * @default "tempo-traces"
   */
  topic?: string;
  /**
   * How many partitions the topic has. Each gets a block-builder and a live-store.
   * @default 3
   */
  partitions?: number;
  /**
   * SASL/PLAIN credentials, from a Secret in the `monitoring` namespace.
   * @default no authentication; the keys default to "username" and "password"
   * @example { secret: "tempo-kafka" }
   */
  sasl?: { secret: string; usernameKey?: string; passwordKey?: string };
}

/** How traces are stored. */
export interface TempoOptions {
  /**
   * One process, or a service for each part. `distributed` needs `kafka`.
   * @default "monolithic"
   */
  mode?: TracesMode;
  /** @example { address: "kafka-bootstrap.kafka.svc:9092", partitions: 3 } */
  kafka?: KafkaOptions;
}

export const KAFKA_MISSING =
  "needs a Kafka cluster, which this stack does not install. Set traces.kafka.address to a broker of yours, such as kafka-bootstrap.kafka.svc:9092, or use monolithic.";
