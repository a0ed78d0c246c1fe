import * as k8s from "@pulumi/kubernetes";
import * as pulumi from "@pulumi/pulumi";
import { toSeconds } from "../../lib/duration";
import { leaves, type Values } from "../../lib/values";
import type { ChartPin, ReleaseName } from "./charts";
import { type Disk, frozenTemplates, isKnown, sizeClaims } from "./disks";
import { chartSource, withMirroredImages } from "./mirrors";
import type { HelmOptions } from "./options";
import { withOverrides } from "./overrides";

export interface ReleaseSpec {
  release: ReleaseName;
  chart: ChartPin;
  namespace: string;
  values: Values;
  disks?: Disk[];
  /** What else to run before `up` can succeed again, where removing the cause of a failure is not enough. */
  recovery?: string;
}

export const helmTimeout = ({ helm }: HelmOptions): number => Math.ceil(toSeconds(helm.timeout));

/**
 * Warns once a resource has used two thirds of its time, counted from when `after` is known. The warning then stands
 * beside the provider's error, which names no cause. An error hook cannot do this: Pulumi's mocks and older CLIs have
 * none, and in a `destroy` it would hide the real error.
 */
export function adviseIfSlow(
  resource: pulumi.Resource,
  after: pulumi.Input<unknown>[],
  seconds: number,
  advice: string,
): void {
  if (pulumi.runtime.isDryRun()) return;
  pulumi.all(after).apply(() => {
    const timer = setTimeout(() => void pulumi.log.warn(advice), (seconds * 2000) / 3).unref();
    resource.urn.apply(() => clearTimeout(timer));
  });
}

function adviceOn({ release, namespace, recovery }: ReleaseSpec, rollBack: boolean): string {
  const look = `kubectl --namespace ${namespace} describe pods --selector app.kubernetes.io/instance=${release}`;
  return [
    `Release ${release} is not ready yet. See why${rollBack ? " now, before Helm undoes the change" : ""}: ${look}`,
    `If it fails, remove the cause${recovery ? `, ${recovery},` : ""} and run up again.`,
  ].join("\n");
}

/** Installs a pinned chart under its fixed release name, with the user's overrides merged last. */
export function installRelease(
  owner: string,
  spec: ReleaseSpec,
  args: HelmOptions,
  opts: pulumi.CustomResourceOptions,
): k8s.helm.v3.Release {
  const ours = withMirroredImages(spec.chart, spec.values, args.mirrors);
  const values = withOverrides(spec.chart, ours, args.helmValues?.[spec.release]);
  const disks = (spec.disks ?? []).filter((disk) => isKnown(disk, ours, values));
  const claims = disks.flatMap((disk) =>
    disk.isChartObject ? [] : sizeClaims(owner, { ...spec, values }, disk, opts),
  );
  const [timeout, rollBack] = [helmTimeout(args), args.helm.rollBack];
  const release = new k8s.helm.v3.Release(
    `${owner}-${spec.release}`,
    {
      name: spec.release,
      namespace: spec.namespace,
      ...chartSource(spec.chart, args.mirrors),
      version: spec.chart.version,
      values,
      timeout,
      atomic: rollBack,
      maxHistory: 10,
    },
    // The name is fixed, so a replacement cannot stand beside the old release.
    pulumi.mergeOptions(opts, { dependsOn: claims, ignoreChanges: frozenTemplates(disks), deleteBeforeReplace: true }),
  );
  // Grafana's chart would copy the empty volumeName of a claim made before it, and no rollback could then apply that.
  for (const disk of disks.filter(({ isChartObject }) => isChartObject))
    sizeClaims(owner, { ...spec, values }, disk, pulumi.mergeOptions(opts, { dependsOn: [release] }));
  const earlier = pulumi.output(opts.dependsOn ?? []).apply((resources) => [resources].flat().map(({ urn }) => urn));
  const outputs = [...leaves(values)].map(([, value]) => value).filter(pulumi.Output.isInstance);
  adviseIfSlow(release, [earlier, ...outputs], timeout, adviceOn(spec, rollBack));
  return release;
}
