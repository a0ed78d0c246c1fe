import type * as pulumi from "@pulumi/pulumi";
import { z } from "zod";
import { flag, wait } from "../../../lib/options/fields";
import { installOptions } from "../../contracts/signals";
import { TENANT_FIELDS } from "../../contracts/tenants";
import { HELM_FIELDS } from "../../helm/options";
import { given } from "../../support/args";
import { sloArgs } from "../slo/options";

const signal = z.strictObject({ enabled: flag.optional() });

export const demoArgs = sloArgs.pick({ alerts: true }).extend({
  /** The stack's metrics. Default: on. */
  metrics: signal.optional(),
  /** The stack's logs. Default: on, with no tenants. */
  logs: signal.extend(TENANT_FIELDS).optional(),
  /** The stack's traces. Default: on. */
  traces: signal.optional(),
  /** The stack's install. Default: every part. */
  install: installOptions.optional(),
  /** The stack's retention.metrics. Under 1d there is no SLO. Default: as for an Slo. */
  retention: wait.optional(),
  /** Where the Node.js image comes from. Default: its publisher. */
  mirrors: HELM_FIELDS.mirrors,
  /**
   * What holds `DEMO_FARGATE_PROFILE`. The frontend waits for it, since a pod made before its profile stays on EC2.
   * Default: everything runs on EC2.
   * @example new Fargate("fargate", { cluster, subnets, profiles: [DEMO_FARGATE_PROFILE] })
   */
  fargate: given<pulumi.Resource>("a resource, such as a Fargate").optional(),
});
/** Give it the stack's `metrics`, `logs`, `traces` and `install`, and it uses only the parts that are there. */
export type DemoArgs = z.input<typeof demoArgs>;
