import { existsSync } from "node:fs";
import { join } from "node:path";
import type { ChartPin } from "../../components/charts";
import { valueAt, type Values } from "../../components/support/values";
import type { PlannedResource } from "../plan/types";

export interface PlannedRelease extends ChartPin {
  urn: string;
  name: string;
  namespace: string;
  values: Values;
}

/** A chart in an OCI registry is named by its whole address, and is still the same chart. */
function sourceOf(inputs: PlannedResource["inputs"]): Pick<ChartPin, "chart" | "repository"> {
  const [, repository, chart] = /^(oci:\/\/.+)\/([^/]+)$/.exec(String(inputs.chart)) ?? [];
  return {
    chart: chart ?? String(inputs.chart),
    repository: repository ?? String(valueAt(inputs, ["repositoryOpts", "repo"])),
  };
}

export function releasesOf(resources: PlannedResource[]): PlannedRelease[] {
  return resources
    .filter(({ type }) => type === "kubernetes:helm.sh/v3:Release")
    .map(({ urn, inputs }) => ({
      urn,
      name: String(inputs.name),
      namespace: String(inputs.namespace),
      ...sourceOf(inputs),
      version: String(inputs.version),
      values: (inputs.values ?? {}) as Values,
    }));
}

/** A chart in a folder of charts, as `<chart>-<version>.tgz` or unpacked under the same name. */
export function findChart(folder: string, { chart, version }: Pick<ChartPin, "chart" | "version">): string | undefined {
  const base = join(folder, `${chart}-${version}`);
  return [`${base}.tgz`, base].find((path) => existsSync(path));
}
