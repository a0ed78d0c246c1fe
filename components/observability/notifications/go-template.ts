// Pieces of Go's template language.

/** Go reads the escapes of a JSON string. */
export const quoted = (text: string): string => JSON.stringify(text);

/** A step of a pipeline. */
export const replacing = (pattern: string, replacement: string): string =>
  `reReplaceAll ${quoted(pattern)} ${quoted(replacement)}`;

/** A condition that holds if each of these labels, in the variable `$labels`, matches its pattern as a whole. */
export function matching(patterns: [label: string, pattern: string][]): string {
  const tests = patterns.map(
    ([label, pattern]) => `(match ${quoted(`^(?:${pattern})$`)} (index $labels ${quoted(label)}))`,
  );
  return tests.length > 0 ? `and ${tests.join(" ")}` : "true";
}

/** Writes the text of the first condition that holds. */
export function firstOf(cases: [condition: string, text: string][]): string {
  const branches = cases.map(
    ([condition, text], index) => `{{- ${index > 0 ? "else " : ""}if ${condition} }}${text}\n`,
  );
  return cases.length > 0 ? `${branches.join("")}{{- end }}` : "";
}
