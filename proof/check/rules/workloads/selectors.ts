import { selects } from "../../../../lib/label-selectors";
import { labelsAt, listOf, mapAt, mapsAt, mapsIn, read } from "../../../../lib/tree";
import { isOpaque } from "../../../../lib/unknowns";
import { type Problem, warning } from "../../../part-api/check/rule";
import { describe, type StackObject } from "../../../part-api/rendered/objects";
import type { PodSet } from "../../../part-api/rendered/pods";
import type { RenderedStack } from "../../../part-api/rendered/stack";

/** Labels that an operator or a controller adds to pods later. */
const ADDED_LATER = /(^|\/)(pod-name|pod-index|pod-template-hash|job-name|role|leader|active|primary)$/;

/**
 * Reports a selector that selects no pod. Its pods may be made elsewhere, so it takes a workload that it seems to be
 * meant for: one of the same name, or one that has every value that it asks for but for a slip.
 */
export function* unmatched(
  object: StackObject,
  selector: unknown,
  loss: string,
  stack: RenderedStack,
): Generator<Problem> {
  const wanted = Object.entries(labelsAt(selector, ["matchLabels"]));
  if (wanted.length === 0 || stack.selectPods(selector, object.namespace).length > 0) return;
  if (wanted.some(([key, value]) => ADDED_LATER.test(key) || isOpaque(value))) return;
  const near = stack.pods.filter(({ namespace }) => namespace === object.namespace);
  if (near.some(({ labels }) => selects(selector, labels))) return;
  const stem = object.name.replace(/-(svc|service|pdb|budget|headless|policy)$/, "");
  const hasValues = ({ labels, name }: PodSet): boolean =>
    wanted.every(
      ([key, value]) =>
        value === name || Object.values(labels).includes(value) || (wanted.length > 1 && !(key in labels)),
    ) && wanted.some(([, value]) => value === name || Object.values(labels).includes(value));
  const meant =
    near.find(({ name }) => name.replace(/-deploy(ment)?$/, "") === stem) ??
    near.find(hasValues) ??
    stack.selectPods(selector).find(({ name }) => name === stem);
  if (!meant) return;
  const missed = wanted.filter(([key, value]) => meant.labels[key] !== value).map((label) => label.join("="));
  yield warning(
    object,
    `Its selector matches no pod, so ${loss}. The pods of ${describe(meant.owner)} ${missed.length > 0 ? `lack ${missed.join(", ")}` : "are not among those that it can select"}.`,
    "Use the labels of the pod template, in the same namespace.",
  );
}

function* budgetProblems(stack: RenderedStack): Generator<Problem> {
  const budgets = new Map<PodSet, StackObject>();
  for (const budget of stack.ofKind("PodDisruptionBudget")) {
    const selector = read(budget.body, ["spec", "selector"]);
    if (!selector) yield warning(budget, "It has no selector, so it protects no pod.", "Select the workload's pods.");
    yield* unmatched(budget, selector, "it protects none", stack);
    const covered = stack.selectPods(selector, budget.namespace);
    const twice = covered.find((pods) => budgets.has(pods));
    if (twice)
      yield warning(
        budget,
        `It covers the pods of ${twice.name}, as the budget ${budgets.get(twice)?.name} does. Kubernetes evicts no pod that has more than one budget, so node drains fail.`,
        "Keep one budget for each pod.",
      );
    const uncounted = covered.find(({ controller }) => /Job$|^Pod$/.test(controller));
    if (uncounted && typeof read(budget.body, ["spec", "minAvailable"]) !== "number")
      yield warning(
        budget,
        `Its selector also matches the pods of ${describe(uncounted.owner)}, which have no replica count, so it cannot work out maxUnavailable or a percentage.`,
        "Select only the long-running pods, or give minAvailable as a number.",
      );
    for (const pods of covered) budgets.set(pods, budget);
  }
}

/** The labels by which Kubernetes itself tells nodes apart. */
const TOPOLOGY = ["kubernetes.io/hostname", "topology.kubernetes.io/zone", "topology.kubernetes.io/region"];

function* spreadProblems({ owner, spec, labels }: PodSet, stack: RenderedStack): Generator<Problem> {
  for (const [, { topologyKey }] of mapsIn([spec.affinity, spec.topologySpreadConstraints])) {
    const key = String(topologyKey);
    if (TOPOLOGY.includes(key)) continue;
    if (/^((topology\.|node\.|failure-domain\.)?kubernetes\.io\/(host|zone|node$|region)|hostname$)/i.test(key))
      yield warning(
        owner,
        `Its topologyKey ${key} is no label that Kubernetes gives a node, so that term cannot be met.`,
        `Did you mean ${TOPOLOGY.find((one) => one.endsWith(key.slice(-4).toLowerCase())) ?? TOPOLOGY[0]}?`,
      );
  }
  for (const item of Object.values(mapAt(spec, ["affinity", "podAntiAffinity"])).flat()) {
    const { labelSelector, namespaces, namespaceSelector } = mapAt(read(item, ["podAffinityTerm"]) ?? item, []);
    const isElsewhere = listOf(namespaces).length > 0 || namespaceSelector;
    if (
      !item ||
      isElsewhere ||
      selects(labelSelector, labels) ||
      stack.selectPods(labelSelector, owner.namespace).length > 0
    )
      continue;
    // It may keep away from pods that are made elsewhere, unless it names something of its own.
    const values = [
      ...Object.values(mapAt(labelSelector, ["matchLabels"])),
      ...mapsAt(labelSelector, ["matchExpressions"]).flatMap((each) => each.values),
    ];
    const own = [owner.name, ...Object.values(labels)];
    if (values.length === 0 || values.some((value) => own.some((name) => name.includes(String(value)))))
      yield {
        ...warning(
          owner,
          "A term of its podAntiAffinity matches no pod, not even its own, so nothing is kept apart.",
          "Set the labelSelector to the labels of the pod template.",
        ),
        absent: values.some((value) => own.includes(String(value))) ? undefined : `the pods that ${owner.name} avoids`,
      };
  }
  for (const { labelSelector, topologyKey } of mapsAt(spec, ["topologySpreadConstraints"]))
    if (!selects(labelSelector, labels) && stack.selectPods(labelSelector, owner.namespace).length === 0)
      yield warning(
        owner,
        `Its topologySpreadConstraints on ${String(topologyKey)} count no pod, as their labelSelector does not match its own, so nothing is spread.`,
        "Set the labelSelector to the labels of the pod template.",
      );
}

/** Selectors that miss the pods that they are for, or take in others. */
export function* selectorProblems(stack: RenderedStack): Generator<Problem> {
  yield* budgetProblems(stack);
  for (const policy of stack.ofKind("NetworkPolicy"))
    yield* unmatched(policy, read(policy.body, ["spec", "podSelector"]), "it applies to none", stack);
  for (const pods of stack.pods) if (pods.replicas > 0) yield* spreadProblems(pods, stack);
}
