import { suggest } from "../../../lib/nearest";
import { type Labels, labelsAt } from "../../../lib/tree";
import { type PartChecks, type Problem, warning } from "../../part-api/check/rule";
import type { StackObject } from "../../part-api/rendered/objects";
import type { RenderedStack } from "../../part-api/rendered/stack";

const INJECT = "instrumentation.opentelemetry.io/inject-";

/** The operator's names for what it can inject. */
const LANGUAGES = ["java", "python", "nodejs", "dotnet", "go", "apache-httpd", "nginx", "sdk"];

const annotationsOf = ({ body }: StackObject): Labels => labelsAt(body, ["metadata", "annotations"]);

const requestsIn = (annotations: Labels): [key: string, value: string][] =>
  Object.entries(annotations).filter(([key, value]) => key.startsWith(INJECT) && value.toLowerCase() !== "false");

/** The operator starts a pod without its agent, and says so only in its own log. */
function* requestProblems(
  known: StackObject[],
  object: StackObject,
  namespace: string,
  annotations: Labels,
): Generator<Problem> {
  const names = known.map((one) => `${one.namespace}/${one.name}`);
  for (const [key, value] of requestsIn(annotations)) {
    const language = key.slice(INJECT.length);
    const wanted = value.includes("/") ? value : `${namespace}/${value}`;
    const isFound =
      value.toLowerCase() === "true" ? known.some((one) => one.namespace === namespace) : names.includes(wanted);
    if (!LANGUAGES.includes(language))
      yield warning(object, `Its annotation ${key} names no language of the operator's.`, suggest(language, LANGUAGES));
    else if (!isFound)
      yield {
        ...warning(
          object,
          `Its annotation ${key} is "${value}", which finds no Instrumentation of the stack, so its pods get no agent.`,
          `Set it to ${names[0]}.`,
        ),
        absent: known.some((one) => wanted.startsWith(`${one.namespace}/`))
          ? undefined
          : `an Instrumentation of ${wanted.split("/")[0]}`,
      };
  }
}

function* referenceProblems(stack: RenderedStack): Generator<Problem> {
  const known = stack.ofKind("Instrumentation");
  if (known.length === 0) return;
  const namespaces = stack.ofKind("Namespace");
  for (const object of namespaces) yield* requestProblems(known, object, object.name, annotationsOf(object));
  for (const { owner, namespace, annotations } of stack.pods) {
    // A pod's "true" takes the value that its namespace has.
    const inherited = namespaces
      .filter(({ name }) => name === namespace)
      .flatMap((one) => requestsIn(annotationsOf(one)));
    const own = Object.entries(annotations).filter(
      ([key, value]) => value !== "true" || !inherited.some(([other]) => other === key),
    );
    yield* requestProblems(known, owner, namespace, Object.fromEntries(own));
  }
}

export const checks: PartChecks = { references: referenceProblems };
