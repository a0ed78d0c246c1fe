import { z } from "zod";
import { count, flag, scalarText } from "../../../lib/options/fields";
import { secretKey, secretName } from "../../../lib/options/names";
import type { Site } from "../../contracts/site";
import { diskOption } from "../../contracts/sizes";
import type { S3Store } from "../../contracts/store";

function isBroker(text: string): boolean {
  const port = Number(/^[A-Za-z0-9]([A-Za-z0-9.-]*[A-Za-z0-9.])?:(\d{1,5})$/.exec(text)?.[2]);
  return port >= 1 && port <= 65_535;
}

const kafka = z.strictObject({
  /** One broker, as host:port, without TLS. Tempo learns of the others from it. */
  address: z
    .string()
    .refine(isBroker, "is not one broker's host and port. Write one such as kafka-bootstrap.kafka.svc:9092."),
  /** A topic that exists already. Default: tempo-traces. */
  topic: scalarText(
    z.string().regex(/^(?!\.\.?$)[\w.-]{1,249}$/, 'is not a topic. Use up to 249 letters, digits, "-", "_" and ".".'),
  ).default("tempo-traces"),
  /** The topic's partitions. Each gets a block-builder and a live-store. Default: 3. */
  partitions: count(1, 100).default(3),
  /** SASL/PLAIN credentials. Default: no authentication. */
  sasl: z
    .strictObject({
      /** A Secret of yours in the monitoring namespace. */
      secret: secretName,
      /** The Secret's key. Default: username. */
      usernameKey: secretKey.default("username"),
      /** The Secret's key. Default: password. */
      passwordKey: secretKey.default("password"),
    })
    .optional(),
});
export type KafkaOptions = z.output<typeof kafka>;

export const tempoOptions = z
  .strictObject({
    /** Whether traces are collected and stored. Turning them off also removes whatever reads them. Default: true. */
    enabled: flag.default(true),
    /** Monolithic Tempo's disk. It can grow, and never shrink. Default: 10, 20 or 50, by size. */
    diskGiB: diskOption(1),
    /** One process, or with distributed a service for each part, which needs traces.kafka. Default: monolithic. */
    mode: z.enum(["monolithic", "distributed"]).default("monolithic"),
    /**
     * Your own Kafka, for distributed mode. Default: none.
     * @example { address: "kafka-bootstrap.kafka.svc:9092", partitions: 3 }
     */
    kafka: kafka.optional(),
  })
  .refine(({ mode, diskGiB }) => mode !== "distributed" || diskGiB === undefined, {
    path: ["diskGiB"],
    error: "has no effect in distributed mode, where no pod has a volume. Remove it.",
  })
  .refine(({ enabled, mode, kafka }) => !enabled || mode !== "distributed" || kafka !== undefined, {
    path: ["mode"],
    error:
      "needs a Kafka cluster, which this stack does not install. Set traces.kafka.address to a broker of yours, such as kafka-bootstrap.kafka.svc:9092, or use monolithic.",
  });

export type TracesSite = Site & { traces: z.output<typeof tempoOptions> & { store?: S3Store } };
