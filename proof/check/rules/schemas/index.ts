import { KUBE_PROMETHEUS_STACK_CHART } from "../../../../components/observability/metrics/chart";
import { groupBy } from "../../../../lib/lists";
import { andOthers } from "../../../../lib/wording";
import type { Path } from "../../../../lib/values";
import { read } from "../../../../lib/tree";
import { isNoLongerOffered } from "../../../cost/control-plane";
import type { StackObject } from "../../../part-api/rendered/objects";
import { type Check, error } from "../../../part-api/check/rule";
import { defaultOutline } from "./outline";
import type { RenderedRelease } from "../../../part-api/rendered/stack";
import { plansCluster } from "../references/existence";
import { Kinds } from "./kinds";
import { operatedFaults } from "./operated";
import { type Fault, fault, type Schema } from "./schema";
import { DNS_LABEL, DNS_NAME, PATH_SEGMENT, spelling, type Syntax } from "./syntax";
import { validate } from "./validate";

const NAMES = new Map<string, Syntax>([
  ["Service", DNS_LABEL],
  ["Namespace", DNS_LABEL],
  // Their controllers put the name, with a suffix, in a label of 63 characters.
  ["StatefulSet", { ...DNS_LABEL, longest: 52 }],
  ["CronJob", { ...DNS_NAME, longest: 52 }],
  ["Job", { ...DNS_NAME, longest: 63 }],
  ...["Role", "RoleBinding", "ClusterRole", "ClusterRoleBinding", "APIService", "PodDisruptionBudget"].map(
    (kind): [string, Syntax] => [kind, PATH_SEGMENT],
  ),
]);

function* nameFaults({ kind, body, release }: StackObject): Generator<Fault> {
  const path = ["metadata", "name"];
  const name = read(body, path);
  if (name) yield* spelling(path, name, NAMES.get(kind) ?? DNS_NAME);
  // Pulumi names the program's own objects.
  else if (release && !read(body, ["metadata", "generateName"]))
    yield fault(path, "is required, and is not set", "Name the object.");
}

export const written = (path: Path): string =>
  path
    .map((key) => (typeof key === "string" && /^[\w-]+$/.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`))
    .join("")
    .replace(/^\./, "") || "It";

export function objectFaults(object: StackObject, schema: Schema): Fault[] {
  const faults = validate(object.body, schema);
  return [...nameFaults(object), ...(faults.length > 0 ? faults : operatedFaults(object))];
}

/** The pinned chart's CRDs are megabytes of YAML. The outline has them as JSON, and a test holds it to the chart. */
function parsedCrds({ chart, version, path, crds }: RenderedRelease): StackObject[] {
  const pin = KUBE_PROMETHEUS_STACK_CHART;
  if (chart !== pin.chart || version !== pin.version || path !== undefined) return [];
  const { definitions } = defaultOutline();
  return crds.length === definitions.length ? definitions : [];
}

/**
 * Whether the API server accepts each object as it is written. A field newer than the cluster's version passes, and
 * alpha and beta built-in APIs count as not served. The bounds of built-in types cover only common fields. A CRD's CEL
 * rules are not evaluated, nor is a `oneOf` or the like that holds a format. CRDs themselves are not validated.
 */
export const schemas: Check = {
  name: "schema",
  onFiles: "done",
  *run({ stack, kubernetesVersion }) {
    const kinds = new Kinds({
      texts: stack.releases.flatMap(({ crds }) => crds),
      definitions: [...stack.releases.flatMap(parsedCrds), ...stack.ofKind("CustomResourceDefinition")].map(
        ({ body }) => body,
      ),
      isNewCluster: plansCluster(stack),
      isOldCluster: isNoLongerOffered(kubernetesVersion),
    });
    const found: [StackObject, Fault][] = [];
    for (const object of stack.objects) {
      const { schema, problem } = kinds.resolve(object);
      if (problem) yield problem;
      for (const one of schema ? objectFaults(object, schema) : []) found.push([object, one]);
    }
    // A chart copies one value, such as a label, into many objects.
    const causes = groupBy(found, ([{ urn }, { path, cause }]) => `${urn} ${path.slice(-2).join()} ${cause}`);
    for (const [[object, { path, cause, fix }], ...others] of causes.values())
      yield error(object, `${written(path)} ${cause}.${andOthers(others.length + 1)}`, fix);
  },
};
