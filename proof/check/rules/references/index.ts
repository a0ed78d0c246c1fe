import { andOthers } from "../../../../lib/wording";
import { KEYS_ANNOTATION } from "../../../../components/contracts/secret-keys";
import { groupBy } from "../../../../lib/lists";
import { listOf, mapAt, mapsAt, mapsIn, textAt } from "../../../../lib/tree";
import { isOpaque } from "../../../../lib/unknowns";
import {
  type Check,
  type CheckContext,
  error,
  partProblems,
  type Problem,
  warning,
} from "../../../part-api/check/rule";
import type { StackObject } from "../../../part-api/rendered/objects";
import { containersOf } from "../../../part-api/rendered/pods";
import { claimProblems } from "./claims";
import { comesWithCluster, EKS_NAMESPACES, EXTERNAL_LISTS, isDeclared, madeLater, plansCluster } from "./existence";
import { hookProblems } from "./hooks";
import { linkProblems } from "./links";
import { readingProblems } from "./readings";
import { type Use, usesIn } from "./uses";

/** Undefined where the plan hides them and no annotation lists them, or Kubernetes fills them in. */
function keysOf({ body }: StackObject): string[] | undefined {
  const fields = ["data", "stringData", "binaryData"];
  if (body.type === "kubernetes.io/service-account-token") return undefined;
  if (fields.some((field) => isOpaque(body[field])))
    return textAt(body, ["metadata", "annotations", KEYS_ANNOTATION])?.split(",");
  return fields.flatMap((field) => Object.keys(mapAt(body, [field])));
}

function missing({ by, kind, namespace, name, ofReceiver }: Use, users: number): Problem {
  const full = namespace ? `${namespace}/${name}` : name;
  const list = EXTERNAL_LISTS[kind];
  const declare = list ? ` If you make it yourself, set external.${list} to ["${full}"].` : "";
  const outcome = ofReceiver ? " A receiver is sent nothing until that exists." : "";
  // The user may have made a role or an AlertmanagerConfig, and no setting lets them say so.
  const problem = (ofReceiver || /Role$|^AlertmanagerConfig$/.test(kind) ? warning : error)(
    by,
    `It uses the ${kind} ${full}, which nothing in the stack makes.${outcome}${andOthers(users)}`,
    `Correct the name, or turn on what makes it.${declare}`,
  );
  return { ...problem, absent: `${kind} ${full}` };
}

function* objectProblems({ stack, stated }: CheckContext): Generator<Problem> {
  const later = madeLater(stack);
  for (const [id, uses] of groupBy(usesIn(stack), ({ kind, namespace, name }) => `${kind}/${namespace}/${name}`)) {
    const [first] = uses;
    if (later.has(id) || comesWithCluster(first) || isDeclared(stated, first)) continue;
    const found = stack.find(first.kind, first.namespace, first.name);
    if (!found) {
      yield missing(first, new Set(uses.map(({ by }) => by)).size);
      continue;
    }
    if (found.hook || uses.some(({ by }) => by.hook)) {
      const copies = stack
        .ofKind(found.kind)
        .filter(({ name, namespace }) => name === found.name && namespace === found.namespace);
      for (const use of uses) yield* hookProblems(use, copies);
    }
    const keys = keysOf(found);
    for (const [key, [use]] of groupBy(uses, (item) => item.key ?? ""))
      if (keys && key && !keys.includes(key))
        yield error(
          use.by,
          `It reads the key ${key} of the ${use.kind} ${use.name}, which has no such key.`,
          `Add the key, or use one that it has: ${keys.join(", ") || "none"}.`,
        );
  }
}

function* namespaceProblems({ stack, stated }: CheckContext): Generator<Problem> {
  if (!plansCluster(stack)) return;
  const known = new Set([
    "",
    ...EKS_NAMESPACES,
    ...stack.ofKind("Namespace").map(({ name }) => name),
    ...stack.plan.resources.flatMap(({ inputs }) =>
      inputs.createNamespace === true ? [String(inputs.namespace)] : [],
    ),
    ...Object.values(stated.external ?? {}).flatMap((list) =>
      listOf(list).flatMap((item) => String(item).split("/").slice(0, -1)),
    ),
  ]);
  for (const [namespace, [first, ...others]] of groupBy(stack.objects, (object) => object.namespace))
    if (!known.has(namespace))
      yield error(
        first,
        `It lies in the namespace ${namespace}, which nothing in the stack makes.${andOthers(others.length + 1)}`,
        "Use a namespace of the stack, or add the Namespace to the release's extra objects.",
      );
}

/** The API server takes any name, and the probe then always fails. */
function* probeProblems({ stack }: CheckContext): Generator<Problem> {
  for (const pods of stack.pods)
    for (const container of containersOf(pods))
      for (const [path, { port }] of mapsIn(container, (key) => /Probe$|^(httpGet|tcpSocket)$/.test(key)))
        if (
          typeof port === "string" &&
          /[a-z]/.test(port) &&
          !mapsAt(container, ["ports"]).some(({ name }) => name === port)
        )
          yield error(
            pods.owner,
            `The ${String(path[0])} of its container ${String(container.name)} calls the port ${port}, which that container does not have.`,
            "Name one of its ports, or give the number.",
          );
}

/**
 * Whatever an object uses by name exists by the time it is needed. A container with `envFrom` on an object outside the
 * stack is taken to have every variable.
 */
export const references: Check = {
  name: "references",
  *run(context) {
    yield* objectProblems(context);
    yield* linkProblems(context.stack);
    yield* namespaceProblems(context);
    yield* claimProblems(context);
    yield* probeProblems(context);
    yield* readingProblems(context);
    yield* partProblems("references", context);
  },
};
