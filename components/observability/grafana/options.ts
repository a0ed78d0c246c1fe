import type * as pulumi from "@pulumi/pulumi";
import { z } from "zod";
import { count } from "../../../lib/options/fields";
import { guardRail, rule } from "../../../lib/options/rules";
import { parseCidr, rangeProblem } from "../../aws/subnets";
import type { Site } from "../../contracts/site";
import { dashboardList } from "./dashboard-options";
import { databaseOptions } from "./database";
import { iniUrl } from "./ini-fields";
import { ownSourceList } from "./own-sources";
import { signOnOptions } from "./sign-on";

const WIDEST_PREFIX = 8;

/** Why a range may not reach Grafana, as the rest of a sentence that begins with the range. */
function sourceRangeProblem(range: string): string | undefined {
  const parsed = parseCidr(range);
  if (parsed && parsed.prefix < WIDEST_PREFIX)
    return `admits much or all of the internet. List your own networks, each /${WIDEST_PREFIX} or narrower.`;
  return rangeProblem(range);
}

const required = (what: string): { error: (issue: { input?: unknown }) => string | undefined } => ({
  error: ({ input }) => (input === undefined ? `is missing. A public load balancer needs ${what}.` : undefined),
});

const access = z.strictObject({
  /** An ACM certificate in the stack's region. Grafana is then served on 443 only. Default, when internal: none. */
  certificateArn: z
    .string(required("an ACM certificate"))
    .regex(
      /^arn:aws[a-z-]*:acm:[a-z0-9-]+:\d{12}:certificate\/[\w-]+$/,
      "is not an ACM certificate's ARN. Write arn:aws:acm:REGION:ACCOUNT:certificate/ID.",
    ),
  /** The name that you point at the load balancer. Grafana uses it in links and redirects. Default, when internal: none. */
  hostname: z
    .string(required("the name on its certificate"))
    .check(
      guardRail(
        z.regex(z.regexes.domain, "is not a host name. Write one such as grafana.example.com, with no scheme or path."),
      ),
    ),
  /** The IPv4 ranges that may connect. Default, when internal: every private range. */
  sourceRanges: z
    .array(z.string().superRefine(rule(sourceRangeProblem)), required("the networks that may connect"))
    .check(guardRail(z.minLength(1))),
});

const internal = access.partial().extend({
  /** internal is reached from private networks. */
  scheme: z.literal("internal"),
});

const open = access
  .extend({
    /** public is reached from the internet. */
    scheme: z.literal("public"),
  })
  .refine(({ sourceRanges }) => sourceRanges.length > 0, {
    path: ["sourceRanges"],
    error: "is empty. A public load balancer needs the networks that may connect.",
    when: ({ issues }) => issues.length === 0,
  });

const loadBalancer = z.discriminatedUnion("scheme", [internal, open], {
  error: "is not understood. Write { scheme: internal } or { scheme: public, ... }.",
});
export type GrafanaLoadBalancer = z.output<typeof loadBalancer>;

export const grafanaOptions = z.strictObject({
  /** The disk for what people make in the UI. It can grow, and never shrink. Default: 2. */
  diskGiB: count(1, 16_384).default(2),
  /** Your own dashboards, beside the shipped ones. Default: none. */
  dashboards: dashboardList.default([]),
  /**
   * A Network Load Balancer in front of Grafana. Default: none, and Grafana is reached by port-forward.
   * @example { scheme: "internal" }
   */
  loadBalancer: loadBalancer.optional(),
  /** The address that people open, where it is not the load balancer's hostname. Default: that, or a port-forward's. */
  url: iniUrl.optional(),
  /** Single sign-on through an OIDC provider. Default: none, and the only account is admin. */
  signOn: signOnOptions.optional(),
  /** A Postgres of yours in place of the disk, so that Grafana runs as several pods. Default: none. */
  database: databaseOptions.optional(),
  /**
   * Data sources beside the stack's own. Default: none.
   * @example [{ name: "CloudWatch", type: "cloudwatch" }]
   */
  dataSources: ownSourceList.default([]),
});
export type GrafanaOptions = z.output<typeof grafanaOptions>;

export type GrafanaSite = Site & { grafana: GrafanaOptions & { roleArn?: pulumi.Input<string> } };
