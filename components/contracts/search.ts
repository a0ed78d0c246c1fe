import { z } from "zod";

const ARN = /^arn:aws[a-z-]*:(?<service>es|aoss):(?<region>[a-z0-9-]+):\d{12}:(domain|collection)\/[a-z0-9-]+$/;

export const searchArn = z
  .string()
  .regex(ARN, "is not the ARN of an OpenSearch domain or collection. Write arn:aws:es:REGION:ACCOUNT:domain/NAME.");

/** What a request to Amazon OpenSearch is signed for. `aoss` is Serverless. */
export function signingScope(arn: string): { service: string; region: string } {
  const { service = "", region = "" } = ARN.exec(arn)?.groups ?? {};
  return { service, region };
}
