import { existsSync, readFileSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { z } from "zod";
import { DashboardError, ownDashboard } from "../../components/observability/dashboards/own";
import { sourceRangeProblem } from "../../components/observability/grafana/load-balancer";
import type { CatalogDashboard, GrafanaOptions, JsonDashboard } from "../../components/observability/grafana/options";
import { isMap, type Values } from "../../components/support/values";
import { count, rule } from "./fields";
import type { Problem } from "./problems";

/** Far more than any indentation adds to a dashboard that fits a ConfigMap. */
const MAX_FILE_BYTES = 32 * 1024 * 1024;

/** The folder of Pulumi.yaml. Pulumi runs the program in infra/, and `plan` runs it where it is called. */
function projectRoot(folder = process.cwd()): string {
  if (existsSync(join(folder, "Pulumi.yaml"))) return folder;
  return dirname(folder) === folder ? process.cwd() : projectRoot(dirname(folder));
}

function readJson(file: string): Values {
  const path = resolve(projectRoot(), file);
  let json: unknown;
  try {
    const stats = statSync(path);
    if (!stats.isFile()) throw new DashboardError("is not a file. List each dashboard's own file.");
    if (stats.size > MAX_FILE_BYTES) throw new DashboardError("is far over a ConfigMap's 1 MiB. Check the path.");
    const bytes = readFileSync(path);
    // PowerShell writes UTF-16. The decoder drops a byte-order mark.
    const encoding = bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8";
    json = JSON.parse(new TextDecoder(encoding, { fatal: true }).decode(bytes));
  } catch (error) {
    if (error instanceof DashboardError) throw error;
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === "ENOENT" || code === "ENOTDIR")
      throw new DashboardError(`does not exist at ${path}. Write a path from the folder of Pulumi.yaml.`);
    if (code !== undefined) throw new DashboardError(`cannot be read (${code}). It must be a readable UTF-8 file.`);
    // The parser's own message can quote the file, which may be the wrong one and hold a secret.
    const place = /at position \d+( \(line \d+ column \d+\))?$/.exec(message)?.[0];
    throw new DashboardError(`is not valid JSON${place ? ` ${place}` : ""}. Correct it, or export it again.`);
  }
  return isMap(json) ? json : {};
}

const dashboard = z
  .strictObject({
    file: z
      .string()
      .min(1)
      .optional()
      .describe("A dashboard's JSON, by its path from the folder of Pulumi.yaml. Default: none."),
    id: count(1, 999_999).optional().describe("A dashboard's id on grafana.com, in place of a file. Default: none."),
    revision: count(1, 999_999).optional().describe("Its revision there. Required with id. Default: none."),
    dataSources: z
      .record(
        z.string().regex(/^\w[\w .-]*$/, "is not a placeholder's name. Write it bare, as in DS_PROMETHEUS."),
        z.string().regex(/^[\w-]{1,40}$/, "is not a data source's uid. Write one such as prometheus."),
      )
      .optional()
      .describe(
        "A data source's uid for each placeholder that is not recognised, such as { DS_METRICS: prometheus }. Default: none.",
      ),
  })
  .transform(({ file, id, revision, dataSources }, context): JsonDashboard | CatalogDashboard => {
    const refuse = (message: string, ...path: string[]): never => {
      context.addIssue({ code: "custom", message, path });
      return z.NEVER;
    };
    if (file === undefined) {
      if (id === undefined) return refuse("names no dashboard. Give a file, or an id and a revision.");
      if (revision === undefined) return refuse("is missing. Take it from the dashboard's Revisions tab.", "revision");
      return { id, revision, dataSources };
    }
    if (id !== undefined || revision !== undefined) return refuse("has a file and an id or revision. Keep one kind.");
    try {
      return { json: ownDashboard({ json: readJson(file), dataSources }).json };
    } catch (error) {
      if (error instanceof DashboardError) return refuse(error.message, "file");
      throw error;
    }
  });

const dashboards = z.array(dashboard).superRefine((entries, context) => {
  // An entry with a mistake of its own arrives as it was written.
  if (context.issues.length > 0) return;
  const keys = entries.map((entry) => ("json" in entry ? `uid "${String(entry.json.uid)}"` : `id ${entry.id}`));
  for (const [index, key] of keys.entries()) {
    const first = keys.indexOf(key);
    const message = `has the ${key}, as grafana.dashboards[${first}] does. Remove or change one of them.`;
    if (first < index) context.addIssue({ code: "custom", path: [index], message });
  }
});

const required = (what: string): { error: (issue: { input?: unknown }) => string | undefined } => ({
  error: ({ input }) => (input === undefined ? `is missing. A public load balancer needs ${what}.` : undefined),
});

const certificateArn = z
  .string(required("an ACM certificate"))
  .regex(
    /^arn:aws[a-z-]*:acm:[a-z0-9-]+:\d{12}:certificate\/[\w-]+$/,
    "is not an ACM certificate's ARN. Write arn:aws:acm:REGION:ACCOUNT:certificate/ID.",
  )
  .describe(
    "An ACM certificate in the stack's region. Grafana is then served on 443 only. Default, when internal: none.",
  );

const hostname = z
  .string(required("the name on its certificate"))
  .regex(z.regexes.domain, "is not a host name. Write one such as grafana.example.com, with no scheme or path.")
  .describe(
    "The name that you point at the load balancer. Grafana uses it in links and redirects. Default, when internal: none.",
  );

const sourceRanges = z
  .array(z.string().superRefine(rule(sourceRangeProblem)), required("the networks that may connect"))
  .min(1)
  .describe("The IPv4 ranges that may connect. Default, when internal: every private range.");

const access = z.strictObject({ certificateArn, hostname, sourceRanges });

const loadBalancer = z.discriminatedUnion(
  "scheme",
  [
    access.partial().extend({ scheme: z.literal("internal").describe("internal is reached from private networks.") }),
    access.extend({ scheme: z.literal("public").describe("public is reached from the internet.") }),
  ],
  { error: "is not understood. Write { scheme: internal } or { scheme: public, ... }." },
);

export const grafana = z.strictObject({
  dashboards: dashboards
    .optional()
    .describe("Your own dashboards, each by file or by grafana.com id and revision. Default: none."),
  loadBalancer: loadBalancer.optional().describe("A Network Load Balancer in front of Grafana. Default: none."),
}) satisfies z.ZodType<GrafanaOptions>;

/** A load balancer can use only the certificates of its own region. */
export function* certificateConflicts(
  options: GrafanaOptions | undefined,
  region: string,
): Generator<Problem & { needs: string[] }> {
  const issuedIn = options?.loadBalancer?.certificateArn?.split(":")[3];
  if (issuedIn === undefined || issuedIn === region) return;
  yield {
    needs: ["aws:region"],
    path: ["grafana", "loadBalancer", "certificateArn"],
    message: `is in ${issuedIn}, where the load balancer cannot use it. Request a certificate in ${region}.`,
  };
}
