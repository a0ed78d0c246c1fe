// What Amazon OpenSearch needs of a role. A Serverless collection has one action, and its data access policy does the rest.
import { signingScope } from "../contracts/search";
import type { PolicyStatement } from "./iam";

const allow = (action: string, Resource: string[]): PolicyStatement => ({
  Effect: "Allow",
  Action: [action],
  Resource,
});

const access = (arn: string, onDomain: PolicyStatement[]): PolicyStatement[] =>
  signingScope(arn).service === "aoss" ? [allow("aoss:APIAccessAll", [arn])] : onDomain;

export const toWrite = (arn: string): PolicyStatement[] => access(arn, [allow("es:ESHttpPost", [`${arn}/_bulk`])]);

export const toSearch = (arn: string): PolicyStatement[] =>
  access(arn, [
    allow("es:ESHttpGet", [`${arn}/*`]),
    allow("es:ESHttpPost", [`${arn}/_msearch`, `${arn}/_plugins/_ppl`, `${arn}/_opendistro/_ppl`]),
  ]);
