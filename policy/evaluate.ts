import type { FargateSelector } from "../components/aws/fargate-selectors";
import { formatPath, type Path } from "../components/support/values";
import type { PolicyConfig } from "./config";
import { isHelm, isOpaque, itemsAt, kindOf, mapAt, textAt } from "./data";
import { annotatedExemption, exemptionAnnotation, isListed, isUpstreamHook } from "./exemptions";
import { objectsOf } from "./objects";
import { RULES } from "./rules";
import type { Breach, Context, KubernetesObject, Level, Resource, Rule } from "./types";

export interface ResourceViolation {
  policy: string;
  level: Level;
  urn: string;
  message: string;
}

export interface ObjectViolation {
  policy: string;
  level: Level;
  message: string;
  path?: Path;
}

export interface ObjectOptions {
  /** @default those of the Fargate profiles among `resources` */
  fargateSelectors?: FargateSelector[];
  resources?: Resource[];
  /** The Helm release that rendered the object. */
  release?: string;
}

export function fargateSelectorsOf(resources: Resource[]): FargateSelector[] {
  return resources
    .filter(({ type }) => type === "aws:eks/fargateProfile:FargateProfile")
    .flatMap(({ inputs }) => itemsAt(inputs, ["selectors"]))
    .flatMap(([, selector]) => {
      const namespace = textAt(selector, ["namespace"]);
      const labels = Object.entries(mapAt(selector, ["labels"])).map(([key, value]) => [key, String(value)] as const);
      return namespace === undefined || isOpaque(selector.labels)
        ? []
        : [{ namespace, labels: Object.fromEntries(labels) }];
    });
}

export function contextFor(
  { environment, retention }: PolicyConfig,
  resources: Resource[],
  fargateSelectors = fargateSelectorsOf(resources),
): Context {
  return { environment, retention, resources, fargateSelectors };
}

/** One rule's breaches by one object, each message led by the object's name. `alias` is its name in Pulumi. */
function judgeObject(
  rule: Rule,
  object: KubernetesObject,
  config: PolicyConfig,
  context: Context,
  alias?: string,
): Breach[] {
  const breaches = [...(rule.object?.(object, context) ?? [])];
  if (breaches.length === 0) return [];
  const [name, prefix, namespace] = ["name", "generateName", "namespace"].map((key) =>
    textAt(object, ["metadata", key]),
  );
  const names = [name, prefix, alias].filter((candidate) => candidate !== undefined);
  const annotated = annotatedExemption(object, rule.name);
  if (annotated === "stated" || isListed(config.exemptions, rule.name, { kind: object.kind, names, namespace }))
    return [];
  const label = `${object.kind} ${namespace ? `${namespace}/` : ""}${names[0] ?? "(unnamed)"}`;
  const note = annotated ? ` The annotation ${exemptionAnnotation(rule.name)} counts only if it states a reason.` : "";
  return breaches.map((breach) => ({ ...breach, message: `${label}: ${breach.message}${note}` }));
}

/** One rule's messages about one resource and the Kubernetes objects in it. */
export function judgeResource(rule: Rule, resource: Resource, config: PolicyConfig, context: Context): string[] {
  const kind = kindOf(resource);
  const release = isHelm(resource) ? textAt(resource.inputs, ["name"]) : undefined;
  const names = release === undefined ? [resource.name] : [release, resource.name];
  const namespace = textAt(resource.inputs, ["namespace"]) ?? textAt(resource.inputs, ["metadata", "namespace"]);
  if (isListed(config.exemptions, rule.name, { kind, names, namespace })) return [];

  const label = `${kind} ${release ?? resource.name}`;
  const own = [...(rule.resource?.(resource, context) ?? [])].map(({ message }) => `${label}: ${message}`);
  const inObjects = (rule.object ? objectsOf(resource) : []).flatMap(({ object, within }) =>
    judgeObject(rule, object, config, context, within ? undefined : resource.name).map(({ message }) =>
      within ? `${label}, ${formatPath(within)}: ${message}` : message,
    ),
  );
  return [...new Set([...own, ...inObjects])];
}

/** Every rule on every resource of a stack. */
export function evaluateResources(resources: Resource[], config: PolicyConfig): ResourceViolation[] {
  const context = contextFor(config, resources);
  return resources.flatMap((resource) =>
    RULES.flatMap((rule) =>
      judgeResource(rule, resource, config, context).map((message) => ({
        policy: rule.name,
        level: rule.level,
        urn: resource.urn,
        message,
      })),
    ),
  );
}

/** The per-object rules on an object from a file or a rendered chart. */
export function evaluateObject(
  object: KubernetesObject,
  config: PolicyConfig,
  { fargateSelectors, resources = [], release }: ObjectOptions = {},
): ObjectViolation[] {
  const context = contextFor(config, resources, fargateSelectors);
  return RULES.filter((rule) => !isUpstreamHook(object, rule.name, release)).flatMap((rule) =>
    judgeObject(rule, object, config, context).map((breach) => ({ policy: rule.name, level: rule.level, ...breach })),
  );
}
