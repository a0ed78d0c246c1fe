import * as k8s from "@pulumi/kubernetes";
import type * as pulumi from "@pulumi/pulumi";
import type { ChartPin, ReleaseName } from "./charts";
import { chartSource, type Mirrors, withMirroredImages } from "./mirrors";
import { formatPath, leaves, mergeValues, type Values } from "./support/values";

/** What every component that installs a chart accepts. */
export interface HelmArgs {
  /**
   * Helm values by release name, deep-merged last. Lists are replaced whole, as in Helm. No nulls and no secrets.
   * @example { loki: { singleBinary: { podAnnotations: { team: "platform" } } } }
   */
  helmValues?: Partial<Record<ReleaseName, Values>>;
  /** Where charts and images come from. `helmValues` still have the last word. */
  mirrors?: Mirrors;
}

export interface ReleaseSpec {
  release: ReleaseName;
  chart: ChartPin;
  namespace: pulumi.Input<string>;
  values: Values;
}

export const NULL_VALUE_ADVICE =
  "Some versions of Pulumi's Kubernetes provider drop nulls, so the chart's default would silently come back. " +
  "Remove the key, or use the chart's own switch (false, [] or enabled: false).";

/** Installs a pinned chart under its fixed release name, with the user's overrides merged last. */
export function installRelease(
  owner: string,
  spec: ReleaseSpec,
  args: HelmArgs,
  opts: pulumi.CustomResourceOptions,
): k8s.helm.v3.Release {
  const values = mergeValues(
    withMirroredImages(spec.chart, spec.values, args.mirrors),
    args.helmValues?.[spec.release],
  );
  for (const [path, value] of leaves(values)) {
    if (value === null)
      throw new Error(`${formatPath(["helmValues", spec.release, ...path])} is null. ${NULL_VALUE_ADVICE}`);
  }
  return new k8s.helm.v3.Release(
    `${owner}-${spec.release}`,
    {
      name: spec.release,
      namespace: spec.namespace,
      ...chartSource(spec.chart, args.mirrors),
      version: spec.chart.version,
      values,
      // A first install waits for image pulls and EBS volumes; the default of five minutes is too short for that.
      timeout: 900,
      maxHistory: 10,
    },
    // The name is fixed, so a replacement cannot stand beside the old release.
    { ...opts, deleteBeforeReplace: true },
  );
}
