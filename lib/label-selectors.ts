import { type Labels, labelsAt, listOf, mapAt, mapsAt } from "./tree";

/** One entry of `matchExpressions`, in a label selector or a node selector. */
export function expressionMatches({ key, operator, values }: Record<string, unknown>, labels: Labels): boolean {
  const value = Object.hasOwn(labels, String(key)) ? labels[String(key)] : undefined;
  const listed = listOf(values).map(String);
  switch (operator) {
    case "In":
      return value !== undefined && listed.includes(value);
    case "NotIn":
      return value === undefined || !listed.includes(value);
    case "Exists":
      return value !== undefined;
    case "DoesNotExist":
      return value === undefined;
    case "Gt":
      return Number(value) > Number(listed[0]);
    case "Lt":
      return Number(value) < Number(listed[0]);
    default:
      return false;
  }
}

/** A LabelSelector. As in Kubernetes, an empty one selects everything and an absent one nothing. */
export function selects(selector: unknown, labels: Labels): boolean {
  if (selector === undefined || selector === null) return false;
  return (
    Object.entries(mapAt(selector, ["matchLabels"])).every(([key, value]) => labels[key] === String(value ?? "")) &&
    mapsAt(selector, ["matchExpressions"]).every((expression) => expressionMatches(expression, labels))
  );
}

/** Finds what a selector selects without trying it on everything, which would make a large stack quadratic. */
export class LabelIndex<T extends { labels: Labels }> {
  private readonly byLabel = new Map<string, T[]>();

  constructor(private readonly items: T[]) {
    for (const item of items) {
      for (const key of Object.entries(item.labels).map((label) => label.join("="))) {
        if (!this.byLabel.get(key)?.push(item)) this.byLabel.set(key, [item]);
      }
    }
  }

  select(selector: unknown): T[] {
    const candidates = Object.entries(labelsAt(selector, ["matchLabels"]))
      .map((label) => this.byLabel.get(label.join("=")) ?? [])
      .reduce((fewest, next) => (next.length < fewest.length ? next : fewest), this.items);
    return candidates.filter(({ labels }) => selects(selector, labels));
  }
}
