import { z } from "zod";
import { RELEASE_NAMES } from "../../components/charts";
import { ENVIRONMENT_PATTERN } from "../../components/observability/stack";
import { NULL_VALUE_ADVICE } from "../../components/release";
import { SIZE_NAMES } from "../../components/sizes";
import { DAY, toSeconds } from "../../components/support/duration";
import { leaves } from "../../components/support/values";
import { existing, install, local } from "./adoption";
import { mirrors } from "./mirrors";
import { metrics } from "./metrics";
import { alerts } from "./alerts";
import { notifications } from "./notifications";
import { slos } from "./slos";
import { grafana } from "./grafana";
import { autoscalers } from "./autoscalers";
import { demo } from "./demo";
import { cost } from "./cost";
import { duration, flag, scalarText } from "./fields";
import { LOG_FILTER_FIELDS } from "./log-filters";
import { knownTenants, LOKI_FIELDS } from "./loki";
import { cluster, fargate, network, nodes, storage, tags } from "./platform";
import { TEMPO_FIELDS } from "./tempo";
import { TRACE_PIPELINE_FIELDS } from "./trace-pipeline";

const retention = z.strictObject({
  metrics: duration.optional().describe("Default: 15d."),
  logs: duration
    .refine((period) => toSeconds(period) >= DAY, "is shorter than Loki's minimum. Write 1d or more.")
    .optional()
    .describe("At least 1d. Default: 30d."),
  traces: duration.optional().describe("Default: 7d."),
});

const logs = z
  .strictObject({
    enabled: flag.optional().describe("Whether logs are collected and stored. Default: true."),
    ...LOKI_FIELDS,
    ...LOG_FILTER_FIELDS,
  })
  .superRefine(knownTenants);
const traces = z.strictObject({
  enabled: flag.optional().describe("Whether traces are collected and stored. Default: true."),
  ...TEMPO_FIELDS,
  ...TRACE_PIPELINE_FIELDS,
});

const overrides = z.record(z.string(), z.unknown()).superRefine((values, context) => {
  for (const [path, value] of leaves(values)) {
    if (value === null)
      context.addIssue({ code: "custom", path: [...path], message: `cannot be used. ${NULL_VALUE_ADVICE}` });
  }
});

const names = z
  .array(
    z.string().regex(/^([a-z0-9-]+\/)?[a-z0-9][a-z0-9.-]*$/, "is not an object's name. Write name, or namespace/name."),
  )
  .optional();

const external = z.strictObject({
  secrets: names.describe("Secrets of yours. Default: none."),
  configMaps: names.describe("ConfigMaps of yours. Default: none."),
  serviceAccounts: names.describe("ServiceAccounts of yours. Default: none."),
  storageClasses: names.describe("StorageClasses of yours. Default: none."),
  services: names.describe("Services of yours. Default: none."),
  claims: names.describe("PersistentVolumeClaims of yours. Default: none."),
  deployments: names.describe("Deployments of yours. Default: none."),
  priorityClasses: names.describe("PriorityClasses of yours. Default: none."),
  dataSources: z.array(z.string()).optional().describe("Grafana data sources of yours, by uid. Default: none."),
});

/** Every `eks-observability:` key. Each is optional. */
export const SETTINGS = {
  size: z
    .enum(SIZE_NAMES)
    .describe(
      "small (dev), medium (staging), large (prod) or laptop. Sets the defaults of the other keys. Default: small, or laptop with local.",
    ),
  environment: scalarText(
    z.string().regex(ENVIRONMENT_PATTERN, 'is not a plain name. Use letters, digits, "-", "_" and ".".'),
  ).describe("The env label, and the start of the cluster's name. Default: the stack's name."),
  protect: flag.describe(
    "Protect the cluster and buckets, and retain volumes. Default: true for size large and for a stack named prod or production.",
  ),
  retention: retention.describe("How long each signal is kept. Default: each signal's own."),
  existing,
  local,
  install,
  mirrors,
  network: network.describe("The VPC that the stack makes. Default: by size."),
  cluster: cluster.describe("The EKS cluster that the stack makes. Default: each key's own."),
  nodes: nodes.describe(
    "EC2 managed node groups, one for each storage zone. Default: by size, or none with existing.cluster.",
  ),
  storage: storage.describe("Where volumes are made. Default: by size."),
  fargate: fargate.describe("Pods on Fargate. Default: the default namespace's, or none with existing.cluster."),
  metrics: metrics.describe("Prometheus: scraping and remote write. Default: on."),
  logs: logs.describe("Loki and the log pipeline. Default: on."),
  traces: traces.describe("Tempo and the trace pipeline. Default: on."),
  alerts: alerts.describe("Changes to the shipped alerts, and your own. Default: the shipped alerts."),
  notifications,
  slos,
  grafana: grafana.describe("Your own dashboards, and a load balancer. Default: neither."),
  autoscalers,
  demo: demo.describe("A demo application. Default: off."),
  tags: tags.describe("Tags for every AWS resource that takes them. Default: only eks-observability/environment."),
  cost,
  external: external.describe(
    "Objects that you make yourself, as name or namespace/name, and data sources by uid, so that check accepts references to them. Default: none.",
  ),
  helmValues: z
    .strictObject(
      Object.fromEntries(
        RELEASE_NAMES.map((release) => [
          release,
          overrides.optional().describe(`Values for the ${release} release. Default: none.`),
        ]),
      ),
    )
    .describe("Helm values by release name, deep-merged last. No nulls and no secrets. Default: none."),
};

/** What a stack file states, before defaults. */
export type StatedSettings = { [Key in keyof typeof SETTINGS]?: z.output<(typeof SETTINGS)[Key]> };
