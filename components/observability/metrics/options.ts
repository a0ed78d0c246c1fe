import { z } from "zod";
import { count, flag, scalarText } from "../../../lib/options/fields";
import { anyLabel } from "../../../lib/options/names";
import { guardRail, rule } from "../../../lib/options/rules";
import { metricDrop } from "../../contracts/metric-drops";
import { secretKeyInput, secretNameInput } from "../../contracts/secret-refs";
import type { Site } from "../../contracts/site";
import { diskOption } from "../../contracts/sizes";
import { input } from "../../support/args";

const plainName = scalarText(
  z.string().check(guardRail(z.regex(/^[\w.-]{1,150}$/, "is not a plain name. Use letters, digits, -, _ and dots."))),
);

/** Labels that the stack's series already have, and that the replica's name would overwrite. */
const TAKEN_LABELS = ["__name__", "cluster", "env", "job", "instance", "namespace", "pod", "container", "node"];

export const DEFAULT_REPLICA_LABEL = "__replica__";

const SECRET = {
  /** A Secret of yours in the monitoring namespace. */
  secretName: secretNameInput,
};

/** All but the destination, which a stack file may give as a workspace. */
export const REMOTE_WRITE_FIELDS = {
  /** A user name and password, from a Secret. Default: none. */
  basicAuth: z
    .strictObject({
      ...SECRET,
      /** The key of the Secret that holds the user name. Default: username. */
      usernameKey: secretKeyInput.default("username"),
      /** The key of the Secret that holds the password. Default: password. */
      passwordKey: secretKeyInput.default("password"),
    })
    .optional(),
  /** A bearer token, from a Secret. Default: none. */
  bearerToken: z
    .strictObject({
      ...SECRET,
      /** The key of the Secret that holds the token. Default: token. */
      key: secretKeyInput.default("token"),
    })
    .optional(),
  /** The tenant to write to, sent in the X-Scope-OrgID header. Default: none. */
  tenant: input(plainName).optional(),
  /**
   * The value of the cluster label on the samples that are sent. A series' own cluster label becomes exported_cluster.
   * Clusters that write to one store need different values, or the store discards one cluster's samples. Default: the
   * cluster's name in a stack file for EKS, and otherwise the environment.
   */
  cluster: input(plainName).optional(),
  /**
   * The label that says which Prometheus replica sent a sample. If the store is Thanos, use its querier's replica
   * label. Default: __replica__.
   */
  replicaLabel: input(
    anyLabel.refine((name) => !TAKEN_LABELS.includes(name), "is a label that series already have. Choose another."),
  ).default(DEFAULT_REPLICA_LABEL),
};

interface Destination {
  url?: unknown;
  basicAuth?: object;
  bearerToken?: object;
  sigv4?: object;
}

const hasCredentials = ({ url }: Destination): boolean => typeof url === "string" && url.includes("@");

function destinationProblem(destination: Destination): string | undefined {
  const { url, sigv4 } = destination;
  // A problem quotes the value at its path, so a password in the URL is reported alone, and at another key.
  if (hasCredentials(destination)) return undefined;
  if (typeof url === "string") {
    if (!/^https?:\/\/[^\s{}]+$/.test(url) || !URL.canParse(url))
      return "has a url that is not an HTTP address. Write one such as https://mimir.example.com/api/v1/push.";
    if (!sigv4 && /^aps-workspaces(-fips)?\./.test(new URL(url).hostname))
      return "has the url of Amazon Managed Prometheus, which needs signed requests. Set workspace in place of url, or in a program use ManagedPrometheusAccess.";
  }
  const kinds = (["basicAuth", "bearerToken", "sigv4"] as const).filter((kind) => destination[kind]);
  return kinds.length > 1 ? `has both ${kinds.join(" and ")}. Keep one.` : undefined;
}

const MISPLACED = "is where credentials go. Take them out of url, put them in a Secret, and name it in secretName.";

export const DESTINATION_CHECKS = [
  guardRail(rule((destination: Destination) => (hasCredentials(destination) ? MISPLACED : undefined), "basicAuth")),
  z.superRefine(rule(destinationProblem)),
];

const remoteWrite = z
  .strictObject({
    /** The URL of a Prometheus remote write endpoint. */
    url: input(z.string()),
    ...REMOTE_WRITE_FIELDS,
    /**
     * Signs requests with an IAM role, which must trust Prometheus's service account. `ManagedPrometheusAccess` makes
     * one. Default: none.
     */
    sigv4: z.strictObject({ region: input(z.string()), roleArn: input(z.string()) }).optional(),
  })
  .check(...DESTINATION_CHECKS);
export type RemoteWriteOptions = z.output<typeof remoteWrite>;

export const metricsOptions = z.strictObject({
  /** Whether metrics are collected and stored. Turning them off also removes whatever reads them. Default: true. */
  enabled: flag.default(true),
  /**
   * The disk of each Prometheus replica, of which 80% holds metrics. It can grow, but never shrink. Default: 20, 50 or
   * 150, by size.
   */
  diskGiB: diskOption(5),
  /** Whether to scrape pods annotated prometheus.io/scrape. Default: true. */
  annotatedPods: flag.default(true),
  /**
   * Whether to scrape the scheduler and the controller manager through EKS's metrics API, and install their dashboards
   * and alerts. It has an effect only on EKS. Default: true.
   */
  controlPlane: flag.default(true),
  /**
   * The most samples that one scrape may return, unless its monitor sets its own limit. A larger scrape fails
   * completely. This also applies to most of the stack's own targets. Default: 50000.
   */
  sampleLimit: input(count(20_000, 100_000_000, 0)).default(50_000),
  /**
   * The most samples that one OTLP sender may export at once, counting each bucket of a histogram. The metrics that do
   * not fit are dropped. Default: sampleLimit.
   */
  otlpSampleLimit: input(count(1000, 100_000_000, 1)).optional(),
  /**
   * Rules for series or labels that are not stored. They apply to scrapes, OTLP metrics and span metrics, and on a hub
   * to what its spokes send. Default: none.
   * @example [{ metric: "debug_.*" }, { metric: "orders_total", job: "shop/cart", label: "user_id", splitsSeries: true }]
   */
  drop: input(z.array(metricDrop)).default([]),
  /**
   * Whether to count series by namespace, job and metric for the Cardinality dashboard. That reads every series, every
   * five minutes. Default: true.
   */
  countSeries: flag.default(true),
  /**
   * Also sends every sample to a store of yours. Default: none.
   * @example { url: "https://mimir.example.com/api/v1/push", bearerToken: { secretName: "mimir" } }
   */
  remoteWrite: remoteWrite.optional(),
});

export type MetricsSite = Site & { metrics: z.output<typeof metricsOptions> };
