import type { Path } from "../../../../components/support/values";
import { read } from "../../../../policy/data";
import type { StackObject } from "../../model/objects";
import { type Check, error } from "../../rule";
import { Kinds } from "./kinds";
import { operatedFaults } from "./operated";
import { type Fault, fault } from "./schema";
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

const written = (path: Path): string =>
  path
    .map((key) => (typeof key === "string" && /^[\w-]+$/.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`))
    .join("")
    .replace(/^\./, "");

/** Whether the API server accepts each object as it is written. */
export const schemas: Check = {
  name: "schema",
  *run({ stack }) {
    const kinds = new Kinds(stack);
    for (const object of stack.objects) {
      const { schema, problem } = kinds.resolve(object);
      if (problem) yield problem;
      if (!schema) continue;
      const faults = validate(object.body, schema);
      if (faults.length === 0) faults.push(...operatedFaults(object));
      for (const { path, cause, fix } of [...nameFaults(object), ...faults])
        yield error(object, `${written(path) || "It"} ${cause}.`, fix);
    }
  },
};
