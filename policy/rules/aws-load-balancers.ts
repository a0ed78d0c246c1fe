import { formatPath, leaves } from "../../components/support/values";
import { isOff, itemsAt, kindOf, listOf, mapAt, textAt } from "../data";
import type { Breach, Resource, Rule } from "../types";
import { isWideRange } from "./iam-documents";

const isBalancer = ({ type }: Resource): boolean => /^aws:(lb|alb|elb)\/loadBalancer:/.test(type);
const isPublic = ({ inputs }: Resource): boolean => isOff(inputs.internal) && inputs.loadBalancerType !== "gateway";
const isPlain = (protocol: string | undefined): boolean => /^(http|tcp|udp|tcp_udp)$/i.test(protocol ?? "");

/** The candidates that a reference names. Until the cloud has assigned ids it may be any of them. */
function referredTo(references: unknown[], candidates: Resource[], key: (resource: Resource) => unknown): Resource[] {
  return candidates.filter((candidate) => {
    const id = key(candidate);
    return id === undefined || references.includes(id);
  });
}

function* wideRanges({ type, inputs }: Resource): Generator<string> {
  const isRule =
    type === "aws:vpc/securityGroupIngressRule:SecurityGroupIngressRule" ||
    (type === "aws:ec2/securityGroupRule:SecurityGroupRule" && inputs.type === "ingress");
  const rules = type === "aws:ec2/securityGroup:SecurityGroup" ? inputs.ingress : isRule && inputs;
  for (const [path, value] of leaves(rules)) {
    if (/cidr/i.test(formatPath(path)) && typeof value === "string" && isWideRange(value)) yield value;
  }
}

function* balancer({ inputs }: Resource, resources: Resource[]): Generator<Breach> {
  const groups = listOf(inputs.securityGroups);
  if (groups.length === 0) {
    yield {
      message: "is public and has no securityGroups. Attach one that lists the source ranges, or set internal to true.",
    };
  }
  const groupId = (rule: Resource): unknown => textAt(rule.inputs, ["securityGroupId"]) ?? textAt(rule.inputs, ["id"]);
  for (const rule of groups.length === 0 ? [] : referredTo(groups, resources, groupId)) {
    for (const range of wideRanges(rule)) {
      const fix = "List only the networks that may connect, or set internal to true.";
      yield { message: `is public, and ${kindOf(rule)} ${rule.name} admits ${range}. ${fix}` };
    }
  }
  for (const [path, listener] of itemsAt(inputs, ["listeners"])) {
    const protocol = textAt(listener, ["lbProtocol"]);
    if (!isPlain(protocol)) continue;
    yield {
      path,
      message: `is public, and ${formatPath(path)} uses ${protocol}. Use https or ssl with a certificate.`,
    };
  }
}

function* listener({ inputs }: Resource, resources: Resource[]): Generator<Breach> {
  const protocol = textAt(inputs, ["protocol"]) ?? (inputs.protocol || inputs.certificateArn ? undefined : "HTTP");
  const redirects = itemsAt(inputs, ["defaultActions"]).some(
    ([, action]) => mapAt(action, ["redirect"]).protocol === "HTTPS",
  );
  if (!isPlain(protocol) || redirects) return;
  const owners = referredTo([inputs.loadBalancerArn], resources.filter(isBalancer), (owner) =>
    textAt(owner.inputs, ["arn"]),
  );
  if (owners.length === 0 || !owners.every(isPublic)) return;
  const fix = "Use HTTPS or TLS with a certificateArn, or redirect to HTTPS.";
  yield { path: ["protocol"], message: `protocol is "${protocol}" on a public load balancer. ${fix}` };
}

export const awsLoadBalancers: Rule = {
  name: "public-aws-load-balancer",
  level: "mandatory",
  scope: "stack",
  description: "A public AWS load balancer has TLS listeners and security groups with source ranges.",
  *resource(resource, { resources }) {
    if (isBalancer(resource) && isPublic(resource)) yield* balancer(resource, resources);
    if (/^aws:(lb|alb)\/listener:/.test(resource.type)) yield* listener(resource, resources);
  },
};
