import type { Rule } from "../model/types";
import { awsLoadBalancers } from "./aws-load-balancers";
import { publicBucket } from "./buckets";
import { CREDENTIAL_RULES } from "./credentials";
import { EXPOSURE_RULES } from "./exposure";
import { fargate } from "./fargate";
import { IAM_RULES } from "./iam";
import { JOB_RULES } from "./jobs";
import { resourceRequests } from "./requests";
import { RETENTION_RULES } from "./retention";
import { encryptedVolumes } from "./volumes";

export const RULES: Rule[] = [
  ...RETENTION_RULES,
  ...JOB_RULES,
  publicBucket,
  ...IAM_RULES,
  encryptedVolumes,
  ...CREDENTIAL_RULES,
  ...EXPOSURE_RULES,
  awsLoadBalancers,
  fargate,
  resourceRequests,
];
