import type { LabelMatch, LabelMatchers } from "./matchers";

function testsOf(match: LabelMatch): [operator: string, value: string | undefined][] {
  if (typeof match === "string") return [["=", match]];
  return [
    ["!=", match.not],
    ["=~", match.regex],
    ["!~", match.notRegex],
  ];
}

/** The series of a metric that satisfy every set of matchers. */
export function selector(metric: string, ...sets: LabelMatchers[]): string {
  // Any other name could be a word of PromQL, such as `offset` or `group_left`.
  const plain = /:\w|_(total|count|bucket)$/.test(metric);
  const matchers = [plain ? {} : { __name__: metric }, ...sets]
    .flatMap((set) => Object.entries<LabelMatch>(set))
    .flatMap(([label, match]) =>
      testsOf(match).flatMap(([operator, value]) =>
        value === undefined ? [] : label + operator + JSON.stringify(value),
      ),
    );
  return `${plain ? metric : ""}{${matchers.join(", ")}}`;
}
