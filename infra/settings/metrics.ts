import { z } from "zod";
import { workspaceProblem } from "../../components/aws/managed-prometheus";
import { count, flag, rule, scalarText } from "./fields";

const secretName = z
  .string({ error: "is required. Name a Secret in the monitoring namespace." })
  .regex(
    /^[a-z0-9]([a-z0-9.-]{0,251}[a-z0-9])?$/,
    "is not a Secret's name. Use lower-case letters, digits, - and dots.",
  )
  .describe("A Secret of yours in the monitoring namespace.");

const key = (fallback: string): z.ZodOptional<z.ZodString> =>
  z
    .string()
    .regex(/^[\w.-]+$/, "is not a key of a Secret. Use letters, digits, -, _ and dots.")
    .optional()
    .describe(`The Secret's key. Default: ${fallback}.`);

const plainName = scalarText(
  z.string().regex(/^[\w.-]{1,150}$/, "is not a plain name. Use letters, digits, -, _ and dots."),
);

/** Labels that the stack's series already have, and that the replica's name would overwrite. */
const TAKEN_LABELS = ["__name__", "cluster", "env", "job", "instance", "namespace", "pod", "container", "node"];

const remoteWriteFields = z.strictObject({
  url: z.string().optional().describe("Any remote write endpoint. Default: none."),
  workspace: z
    .string()
    .superRefine(rule(workspaceProblem))
    .optional()
    .describe("In place of url: the id or ARN of an Amazon Managed Prometheus workspace. Default: none."),
  basicAuth: z
    .strictObject({ secretName, usernameKey: key("username"), passwordKey: key("password") })
    .optional()
    .describe("A user name and password, from a Secret. Default: none."),
  bearerToken: z
    .strictObject({ secretName, key: key("token") })
    .optional()
    .describe("A token, from a Secret. Default: none."),
  tenant: plainName.optional().describe("Sent as X-Scope-OrgID. Default: none."),
  cluster: plainName
    .optional()
    .describe("The cluster label in the store. Default: the EKS cluster's name, or the environment with local."),
  replicaLabel: z
    .string()
    .regex(/^[A-Za-z_]\w*$/, "is not a label name. Use letters, digits and _.")
    .refine((name) => !TAKEN_LABELS.includes(name), "is a label that series already have. Choose another.")
    .optional()
    .describe("The label that names the replica. Default: __replica__."),
});

function destinationProblem(settings: z.infer<typeof remoteWriteFields>): string | undefined {
  const { url, workspace, basicAuth, bearerToken, tenant, replicaLabel = "__replica__" } = settings;
  if (workspace !== undefined) {
    if (url !== undefined) return "has both url and workspace. Keep one.";
    return basicAuth || bearerToken || tenant || replicaLabel !== "__replica__"
      ? "has a workspace, which takes no basicAuth, bearerToken, tenant or replicaLabel. Remove them."
      : undefined;
  }
  if (url === undefined) return "names no destination. Set url, or workspace for Amazon Managed Prometheus.";
  if (!/^https?:\/\/[^\s{}]+$/.test(url) || !URL.canParse(url))
    return "has a url that is not an HTTP address. Write one such as https://mimir.example.com/api/v1/push.";
  const { hostname } = new URL(url);
  if (/^aps-workspaces(-fips)?\./.test(hostname))
    return "has the url of Amazon Managed Prometheus, which needs signed requests. Set workspace in place of url.";
  return basicAuth && bearerToken ? "has both basicAuth and bearerToken. Keep one." : undefined;
}

/** A problem quotes the value at its path, so a password in the URL is reported alone, and at another key. */
function checkDestination(settings: z.infer<typeof remoteWriteFields>, context: z.RefinementCtx): void {
  const misplaced = "is where credentials go. Take them out of url, put them in a Secret, and name it in secretName.";
  if (settings.url?.includes("@")) context.addIssue({ code: "custom", path: ["basicAuth"], message: misplaced });
  else rule(destinationProblem)(settings, context);
}

export const metrics = z.strictObject({
  enabled: flag.optional().describe("Whether metrics are collected and stored. Default: true."),
  annotatedPods: flag.optional().describe("Whether to scrape pods annotated prometheus.io/scrape. Default: true."),
  // The stack's own targets share this limit, so it cannot be very low.
  sampleLimit: count(20_000, 100_000_000).optional().describe("The most samples in one scrape. Default: 50000."),
  remoteWrite: remoteWriteFields
    .superRefine(checkDestination)
    .optional()
    .describe("Also sends every sample to a long-term store. Default: none."),
});
