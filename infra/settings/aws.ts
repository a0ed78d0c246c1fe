import { Region } from "@pulumi/aws";
import { z } from "zod";
import { nearest } from "../../components/support/nearest";
import { rule } from "./fields";

const REGIONS: string[] = Object.values(Region);

function regionProblem(region: string): string | undefined {
  if (REGIONS.includes(region)) return undefined;
  const parent = REGIONS.find(
    (known) => region.startsWith(known) && /^([a-z]|-[a-z]{3}-\d[a-z])$/.test(region.slice(known.length)),
  );
  if (parent) return `is an availability zone, not a region. Write ${parent}, and choose zones with network.zones.`;
  const guess = nearest(region, REGIONS);
  return `is not an AWS region. ${guess ? `Did you mean "${guess}"?` : "Write one such as us-west-2."}`;
}

export const anyRegion = z.string({ error: "is required. Set it with: pulumi config set aws:region us-west-2" });
export const region = anyRegion.superRefine(rule(regionProblem));

const THROUGH_A_PROFILE =
  "which `aws eks get-token` cannot do. Define the role in an AWS profile and set aws:profile instead.";

/** `aws:assumeRoles`, as far as the kubeconfig has to follow it. */
export const assumeRoles = z
  .array(
    z.looseObject({
      roleArn: z.string(),
      externalId: z.never({ error: `needs an external id, ${THROUGH_A_PROFILE}` }).optional(),
    }),
  )
  .max(1, `chains roles, ${THROUGH_A_PROFILE}`);

export const legacyAssumeRole = z
  .never({ error: "is not read by this version of the AWS provider. Write aws:assumeRoles: [{ roleArn: ... }]." })
  .optional();
