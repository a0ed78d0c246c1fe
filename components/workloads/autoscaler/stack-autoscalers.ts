import type * as pulumi from "@pulumi/pulumi";
import type { Site } from "../../observability/site";
import { Autoscaler } from "./autoscaler";
import type { AutoscalerSpec } from "./spec";

export type { AutoscalerSpec };

/** A stack's autoscalers, with its tenants. */
export function createAutoscalers(
  owner: string,
  { logs }: Site,
  specs: AutoscalerSpec[],
  opts: pulumi.ComponentResourceOptions,
): void {
  const seen = new Set<string>();
  for (const spec of specs) {
    const target = `${spec.namespace}.${spec.deployment}`;
    if (seen.has(target))
      throw new Error(
        `${owner}: two autoscalers scale ${spec.namespace}/${spec.deployment}. Give one all the metrics.`,
      );
    seen.add(target);
    new Autoscaler(`${owner}-autoscaler-${target}`, { ...spec, logs }, opts);
  }
}
