// What lets Alertmanager publish to SNS topics.
import * as k8s from "@pulumi/kubernetes";
import type * as pulumi from "@pulumi/pulumi";
import type { Values } from "../../../lib/values";
import { allow, type PolicyStatement } from "../../aws/iam";
import { ServiceAccountRole } from "../../aws/service-account-role";
import { MONITORING_NAMESPACE, ROLE_ANNOTATION } from "../../contracts/kubernetes";
import { derive, type MaybeOutput } from "../../support/outputs";
import type { NotificationOptions, NotificationsSite } from "./options";
import type { Topic } from "./receiver-options";

/** EKS gives a pod its role only as it starts. An annotation on the chart's account would restart none, but a new account does. */
const ACCOUNT = { namespace: MONITORING_NAMESPACE, name: "alertmanager-sns" };

const topicsOf = ({ receivers }: NotificationOptions): Topic[] => receivers.flatMap(({ sns }) => sns ?? []);

export const regionOf = ({ topicArn }: Topic): MaybeOutput<string> =>
  derive(topicArn, (arn) => arn.split(":")[3] ?? "");

/** SNS uses a topic's key in the publisher's name. The role may use it for nothing else. */
function keyAccess(topic: Topic): PolicyStatement[] {
  if (!topic.kmsKeyArn) return [];
  const Condition = {
    StringLike: { "kms:ViaService": derive(regionOf(topic), (region) => `sns.${region}.*`) },
    StringEquals: { "kms:EncryptionContext:aws:sns:topicArn": topic.topicArn },
  };
  return [{ ...allow("kms", "Decrypt GenerateDataKey*", [topic.kmsKeyArn]), Condition }];
}

/** Makes Alertmanager's role and the account that has it, if a receiver is a topic. */
export function makePublisher(
  stack: string,
  { notifications, cluster, permissionsBoundary, tags }: NotificationsSite,
  opts: pulumi.CustomResourceOptions,
): { role?: ServiceAccountRole } {
  const topics = topicsOf(notifications);
  if (topics.length === 0 || !cluster) return {};
  const name = `${stack}-alertmanager`;
  const arns = new Set(topics.map(({ topicArn }) => topicArn));
  const statements = [allow("sns", "Publish", [...arns]), ...topics.flatMap(keyAccess)];
  const args = { cluster, serviceAccount: ACCOUNT, statements, permissionsBoundary, tags };
  const role = new ServiceAccountRole(name, args, opts);
  new k8s.core.v1.ServiceAccount(
    name,
    { metadata: { ...ACCOUNT, annotations: { [ROLE_ANNOTATION]: role.arn } } },
    opts,
  );
  return { role };
}

/** For the `alertmanager` section of kube-prometheus-stack. */
export const publisherValues = (options: NotificationOptions): Values =>
  topicsOf(options).length > 0 ? { serviceAccount: { create: false, name: ACCOUNT.name } } : {};
