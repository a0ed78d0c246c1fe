import { z } from "zod";
import { TRACES_MODES } from "../../components/observability/traces/options";
import { count, scalarText } from "./fields";

function isBroker(text: string): boolean {
  const port = Number(/^[A-Za-z0-9]([A-Za-z0-9.-]*[A-Za-z0-9.])?:(\d{1,5})$/.exec(text)?.[2]);
  return port >= 1 && port <= 65_535;
}

const secretKey = z.string().regex(/^[\w.-]{1,253}$/, 'is not a Secret\'s key. Use letters, digits, "-", "_" and ".".');

const kafka = z.strictObject({
  address: z
    .string()
    .refine(isBroker, "is not one broker's host and port. Write one such as kafka-bootstrap.kafka.svc:9092.")
    .describe("One broker, as host:port, without TLS."),
  topic: scalarText(
    z.string().regex(/^(?!\.\.?$)[\w.-]{1,249}$/, 'is not a topic. Use up to 249 letters, digits, "-", "_" and ".".'),
  )
    .optional()
    .describe("A topic that exists already. Default: tempo-traces."),
  partitions: count(1, 100)
    .optional()
    .describe("The topic's partitions. Each gets a block-builder and a live-store. Default: 3."),
  sasl: z
    .strictObject({
      secret: z
        .string()
        .regex(
          /^[a-z0-9]([a-z0-9.-]{0,251}[a-z0-9])?$/,
          "is not a Secret's name. Name one in the monitoring namespace, such as tempo-kafka.",
        )
        .describe("A Secret of yours in the monitoring namespace."),
      usernameKey: secretKey.optional().describe("Default: username."),
      passwordKey: secretKey.optional().describe("Default: password."),
    })
    .optional()
    .describe("SASL/PLAIN credentials. Default: no authentication."),
});

export const TEMPO_FIELDS = {
  mode: z.enum(TRACES_MODES).optional().describe("distributed needs traces.kafka. Default: monolithic."),
  kafka: kafka.optional().describe("Your own Kafka, for distributed mode. Default: none."),
};
