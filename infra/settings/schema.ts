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
  secrets: names,
  configMaps: names,
  serviceAccounts: names,
  storageClasses: names,
  services: names,
  claims: names,
  deployments: names,
  priorityClasses: names,
  dataSources: z.array(z.string()).optional(),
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
  retention: retention.describe("How long each signal is kept."),
  existing,
  local,
  install,
  mirrors,
  network,
  cluster,
  nodes,
  storage,
  fargate,
  metrics,
  logs,
  traces,
  alerts,
  notifications,
  slos,
  grafana,
  autoscalers,
  demo,
  tags: tags.describe("Tags for every AWS resource that takes them."),
  cost,
  external: external.describe(
    "Objects that you make yourself, as name or namespace/name, and data sources by uid, so that check accepts references to them.",
  ),
  helmValues: z
    .strictObject(Object.fromEntries(RELEASE_NAMES.map((release) => [release, overrides.optional()])))
    .describe("Helm values by release name, deep-merged last. No nulls and no secrets."),
};

/** What a stack file states, before defaults. */
export type StatedSettings = { [Key in keyof typeof SETTINGS]?: z.output<(typeof SETTINGS)[Key]> };
