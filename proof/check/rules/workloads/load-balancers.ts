// The annotations of the AWS Load Balancer Controller. It reports a bad one only in an event, and makes nothing.
import { slipOf } from "../../../../lib/nearest";
import { type Labels, labelsAt, parseJson, textAt } from "../../../../lib/tree";
import { isDeferred, isOpaque } from "../../../../lib/unknowns";
import { isMap } from "../../../../lib/values";
import { type Problem, warning } from "../../../part-api/check/rule";
import type { StackObject } from "../../../part-api/rendered/objects";

export const ALB = "alb.ingress.kubernetes.io/";
const NLB = "service.beta.kubernetes.io/aws-load-balancer-";

type Form = [test: Pick<RegExp, "test">, wanted: string];

const oneOf = (...words: string[]): Form => [{ test: (text) => words.includes(text) }, words.join(" or ")];
const between = (least: number, most: number): Form => [
  { test: (text) => /^-?\d+$/.test(text) && least <= Number(text) && Number(text) <= most },
  `a number from ${least} to ${most}`,
];
const ANY: Form = [/^/, ""];
const PAIRS: Form = [/^[^=,]+=/, "KEY=VALUE, with commas between the pairs"];
const JSON_TEXT: Form = [{ test: (text) => parseJson(text) !== undefined }, "valid JSON"];

const isListener = (item: unknown): boolean =>
  isMap(item) && Object.entries(item).every(([protocol, port]) => /^HTTPS?$/.test(protocol) && Number.isInteger(port));

function isListeners(text: string): boolean {
  const list = parseJson(text);
  return Array.isArray(list) && list.length > 0 && list.every(isListener);
}

const SHARED: Record<string, Form> = {
  scheme: oneOf("internal", "internet-facing"),
  "target-group-attributes": PAIRS,
  "healthcheck-path": [/^\//, "a path that starts with /"],
  "healthcheck-port": ANY,
  "security-groups": ANY,
};

/** The common annotations, by prefix. One that is not listed is judged only if it nearly spells one that is. */
const FORMS: Record<string, Record<string, Form>> = {
  [ALB]: {
    ...SHARED,
    "target-type": oneOf("instance", "ip"),
    "ip-address-type": oneOf("ipv4", "dualstack", "dualstack-without-public-ipv4"),
    "backend-protocol": oneOf("HTTP", "HTTPS"),
    "backend-protocol-version": oneOf("HTTP1", "HTTP2", "GRPC"),
    "healthcheck-protocol": oneOf("HTTP", "HTTPS"),
    "healthcheck-interval-seconds": between(5, 300),
    "healthcheck-timeout-seconds": between(2, 120),
    "healthy-threshold-count": between(2, 10),
    "unhealthy-threshold-count": between(2, 10),
    "success-codes": [/^([2-4]?\d?\d([-,] ?|$))+$/, "codes below 500, such as 200,302 or 200-399"],
    "listen-ports": [{ test: isListeners }, 'JSON such as [{"HTTP": 80}, {"HTTPS": 443}]'],
    "ssl-redirect": between(1, 65535),
    "certificate-arn": ANY,
    subnets: [/,/, "two or more subnets"],
    "inbound-cidrs": [/^(\s*[\da-f.:]+\/\d+\s*(,|$))+$/i, "ranges such as 10.0.0.0/8, with commas between them"],
    "load-balancer-name": [/^(?!internal-)[a-z\d]([a-z\d-]{0,30}[a-z\d])?$/i, "up to 32 letters, digits and hyphens"],
    "group.name": [/^([a-z\d]([a-z\d.-]{0,61}[a-z\d])?)?$/, "up to 63 lower-case letters, digits, hyphens and dots"],
    "group.order": between(-1000, 1000),
    "load-balancer-attributes": PAIRS,
    tags: PAIRS,
    "auth-type": oneOf("none", "oidc", "cognito"),
    "auth-idp-oidc": JSON_TEXT,
    "auth-idp-cognito": JSON_TEXT,
    "actions.": JSON_TEXT,
    "conditions.": JSON_TEXT,
  },
  [NLB]: { ...SHARED, "nlb-target-type": oneOf("instance", "ip"), attributes: PAIRS, "ssl-cert": ANY, type: ANY },
};

/** The annotations under a prefix, without the prefix. */
export const settingsOf = ({ body }: StackObject, prefix: string): Labels =>
  Object.fromEntries(
    Object.entries(labelsAt(body, ["metadata", "annotations"])).flatMap(([key, value]) =>
      key.startsWith(prefix) ? [[key.slice(prefix.length), value]] : [],
    ),
  );

export const isKnown = (value: string | undefined): value is string =>
  value !== undefined && !isOpaque(value) && !isDeferred(value);

export const isAlb = ({ body }: StackObject): boolean =>
  (textAt(body, ["spec", "ingressClassName"]) ??
    textAt(body, ["metadata", "annotations", "kubernetes.io/ingress.class"])) === "alb";

export function* formProblems(object: StackObject): Generator<Problem> {
  for (const [prefix, forms] of Object.entries(FORMS))
    for (const [name, value] of Object.entries(settingsOf(object, prefix))) {
      const [form, wanted] = forms[name] ?? forms[name.replace(/\..*/, ".")] ?? [];
      const names = form ? [] : Object.keys(forms);
      const meant = slipOf(name, names) ?? names.find((one) => one.startsWith(`${name}-`));
      if (meant)
        yield warning(
          object,
          `Its annotation ${prefix}${name} is none that the controller reads.`,
          `Did you mean ${meant}?`,
        );
      else if (form && value && isKnown(value) && !form.test(value))
        yield warning(
          object,
          `Its annotation ${prefix}${name} is ${form === JSON_TEXT[0] ? "not valid" : JSON.stringify(value)}, which the controller or AWS refuses.`,
          `Write ${wanted}.`,
        );
    }
}
