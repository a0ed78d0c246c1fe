import { matchesWildcard } from "../../../../components/aws/fargate-selectors";
import { textAt } from "../../../../lib/tree";
import { type Need, READ_AND_WRITE } from "../../../part-api/check/needs";
import { type Check, error, type Problem } from "../../../part-api/check/rule";
import type { StackObject } from "../../../part-api/rendered/objects";
import { accountOf } from "../../../part-api/rendered/pods";
import type { PlannedResource } from "../../../recording/types";
import { plansCluster } from "../references/existence";
import { needsOf } from "./needs";
import { hasAssociation, podIdentityProblems } from "./pod-identity";
import { allows, isNamed, type Role, rolesOf } from "./roles";

const ANNOTATION = "eks.amazonaws.com/role-arn";
const arnOf = (account?: StackObject): string | undefined =>
  textAt(account?.body, ["metadata", "annotations", ANNOTATION]);
const trusts = ({ subjects }: Role, namespace: string, name: string): boolean =>
  subjects.some((subject) => matchesWildcard(subject, `system:serviceaccount:${namespace}:${name}`));
const trusted = ({ subjects }: Role): string =>
  subjects.map((subject) => subject.split(":").slice(2).join("/")).join(", ");

function* accessProblems(
  { program, buckets, action, objectActions = READ_AND_WRITE }: Need,
  role: Role,
  object: StackObject,
): Generator<Problem> {
  if (role.managed) return;
  const lacks = (what: string): Problem =>
    error(
      object,
      `${program} runs with the role ${role.resource.name}, which does not allow ${what}.`,
      "Remove the override of the bucket or the role, or name a bucket and a role that are both your own.",
    );
  if (action && !allows(role, action)) yield lacks(action);
  for (const { name } of buckets) {
    if (name.includes("${")) continue;
    const denied = [
      ...(allows(role, "s3:ListBucket", name) ? [] : ["s3:ListBucket"]),
      ...objectActions.filter((item) => !allows(role, item, `${name}/*`)),
    ];
    if (denied.length > 0) yield lacks(`${denied.join(", ")} on the bucket ${name}`);
  }
}

/** Yields each problem together with its cause, since one setting affects all of a program's buckets and components. */
function* locationProblems(
  need: Need,
  planned: PlannedResource[],
  home: string,
  object: StackObject,
): Generator<[cause: string, Problem]> {
  const elsewhere = (region?: string): boolean => Boolean(region) && region !== home && !region?.includes("$");
  const wrongRegion = (region: string | undefined, message: string): [string, Problem] => [
    `region ${region}`,
    error(object, `${need.program} ${message}.`, `Set the region to ${home}.`),
  ];
  if (elsewhere(need.region))
    yield wrongRegion(need.region, `is set to the region ${need.region}, but the cluster is in ${home}`);
  for (const { name, region, endpoint } of need.buckets) {
    if (!planned.some((bucket) => isNamed(bucket, name))) continue;
    if (elsewhere(region)) yield wrongRegion(region, `looks for the bucket ${name} in ${region}, but it is in ${home}`);
    if (!endpoint || endpoint.includes("$")) continue;
    const host = endpoint
      .replace(/^\w+:\/\//, "")
      .replace(/^.*@/, "")
      .replace(/[:/].*/, "");
    const hostRegion = /\b[a-z]{2}(-[a-z]+)+-\d\b/.exec(host)?.[0];
    if (/\.amazonaws\.com(\.cn)?$/.test(host) && !elsewhere(hostRegion)) continue;
    const message = `${need.program} uses the S3 endpoint ${host}, but the bucket ${name} is in Amazon S3 in ${home}.`;
    yield [`endpoint ${host}`, error(object, message, "Remove the override of the endpoint.")];
  }
}

/**
 * Whatever calls AWS runs as an account whose role trusts it and allows what it does. A role and a bucket that are both
 * the user's own are not judged, and nor is the role of a Pod Identity association.
 */
export const identity: Check = {
  name: "identity",
  onFiles: "blind",
  *run(context) {
    const { stack } = context;
    const roles = rolesOf(stack.plan);
    const buckets = stack.plan.resources.filter(({ type }) => type === "aws:s3/bucket:Bucket");
    const home = roles.find(({ region }) => region)?.region;
    const roleOf = (arn?: string): Role | undefined =>
      roles.find(({ resource }) => isNamed(resource, arn?.split("/").at(-1) ?? ""));

    yield* podIdentityProblems(context);

    const reported = new Set<string>();
    for (const need of needsOf(context)) {
      const { pods, program, action } = need;
      const name = accountOf(pods);
      const account = stack.find("ServiceAccount", pods.namespace, name);
      // Components that share an account share its findings.
      const object = account ?? pods.owner;
      for (const [cause, problem] of home ? locationProblems(need, buckets, home, object) : []) {
        if (!reported.has(`${program} ${cause}`)) yield problem;
        reported.add(`${program} ${cause}`);
      }
      const arn = arnOf(account);
      const role = roleOf(arn);
      const fitting = roles.filter((candidate) =>
        action
          ? allows(candidate, action)
          : need.buckets.some((bucket) => allows(candidate, "s3:ListBucket", bucket.name)),
      );
      const ours = fitting.find((candidate) => trusts(candidate, pods.namespace, name)) ?? fitting[0];
      const advice = ours
        ? `Run it as ${trusted(ours)}, the account that the role ${ours.resource.name} trusts, and leave that account's ${ANNOTATION} annotation as the stack sets it.`
        : `Annotate the account with ${ANNOTATION}.`;
      // An account that the stack does not hold may have a role that cannot be seen here.
      const visible = account || name === "default";
      const needsRole = visible ? ours || plansCluster(stack) : ours && !trusts(ours, pods.namespace, name);
      if (role && !trusts(role, pods.namespace, name))
        yield error(
          object,
          `${program} runs as ${pods.namespace}/${name}, but its role ${role.resource.name} trusts only ${trusted(role)}.`,
          advice,
        );
      else if (role) yield* accessProblems(need, role, object);
      else if (arn && ours)
        yield error(
          object,
          `${program} assumes ${arn} in place of the role that the stack makes for it, and nothing gives that role access.`,
          advice,
        );
      else if (!arn && needsRole && !hasAssociation(stack, pods))
        yield error(
          object,
          `${program} runs as ${pods.namespace}/${name}, which has no IAM role, so AWS refuses its calls.`,
          advice,
        );
    }
  },
};
