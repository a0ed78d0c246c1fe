import type { Baseline } from "../../proof/kit/changes/types";
import { isDeepStrictEqual } from "node:util";
import { comparePlans } from "../../proof/against/compare";
import type { Plan, PlannedResource } from "../../proof/plan/types";
import { valueAt } from "../../lib/values";

/** The inputs that cannot change in place, by the end of a type. `proof/against` knows those that lose data. */
const FIXED: [RegExp, string][] = [
  [/^kubernetes:/, "metadata.name metadata.namespace"],
  [/:Release$/, "name namespace"],
  [/:(Deployment|StatefulSet|DaemonSet)$/, "spec.selector"],
  [/:StorageClass$/, "provisioner parameters reclaimPolicy volumeBindingMode"],
  [/:(Cluster)?RoleBinding$/, "roleRef"],
  [/^random:/, "length byteLength prefix special keepers"],
  [/^aws:/, "name namePrefix region vpcId clusterName"],
  [/^aws:s3\//, "bucket bucketPrefix"],
  [/^aws:ec2\//, "cidrBlock availabilityZone subnetId allocationId serviceName vpcEndpointType destinationCidrBlock"],
  [/^aws:iam\//, "role policyArn path url"],
  [/^aws:eks\//, "addonName principalArn policyArn fargateProfileName podExecutionRoleArn selectors subnetIds"],
  [/:NodeGroup$/, "nodeGroupName nodeGroupNamePrefix nodeRoleArn instanceTypes amiType capacityType launchTemplate.id"],
];

const fixedPaths = (type: string) => FIXED.flatMap(([pattern, paths]) => (pattern.test(type) ? paths.split(" ") : []));

/** Leaves out the bulk that changes in place: dashboards, rules, code, policies and the collectors' pipelines. */
export function compact(resource: PlannedResource): PlannedResource {
  const { type, inputs } = resource;
  const whole = type === "eks:index:Cluster" || /:(Release|StorageClass|LogGroup|NodeGroup|LaunchTemplate)$/.test(type);
  const kept: any = whole ? structuredClone(inputs) : {};
  delete kept.values?.alternateConfig;
  for (const path of fixedPaths(type)) {
    const keys = path.split(".");
    const value = valueAt(inputs, keys);
    if (value !== undefined) keys.slice(0, -1).reduce((map, key) => (map[key] ??= {}), kept)[keys.at(-1)!] = value;
  }
  return { ...resource, dependencies: [], inputs: kept };
}

/** What an `up` of today's plan would delete, replace or lose of a stack that was deployed from the saved one. */
export function losses(saved: Baseline, today: Plan) {
  const { destructive, warnings } = comparePlans(saved, today);
  const replaced = saved.resources.flatMap((old) => {
    const now = today.resources.find(({ urn }) => urn === old.urn);
    if (!now) return [`${old.urn} is deleted`];
    const differs = (path: string) =>
      !isDeepStrictEqual(valueAt(old.inputs, path.split(".")), valueAt(now.inputs, path.split(".")));
    const changed = [...fixedPaths(old.type).filter(differs), ...(old.provider === now.provider ? [] : ["provider"])];
    return changed.map((path) => `${old.urn} is replaced: ${path} changes`);
  });
  return [...replaced, ...[...destructive, ...warnings].map(({ message }) => message)];
}
