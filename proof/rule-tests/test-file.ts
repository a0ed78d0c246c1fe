import { InputError } from "../../lib/input-error";
import { isMap } from "../../lib/values";
import { MEBIBYTE } from "../../lib/yaml/limits";
import { parseYaml } from "../../lib/yaml/parse";
import { readText } from "../files/text";

export interface TestFile {
  /** How many entries it has under `tests`. */
  tests: number;
  /** Whether it names rule files of its own, which are not read. */
  namesRules: boolean;
  /** Its text for promtool, with the rule files, and with the order of the groups unless it states one. */
  textFor(ruleFiles: string[], order: string[]): string;
}

/** The text is changed in place. Read and written again, a value such as 010 or 1.0 could become another. */
export function readTestFile(path: string): TestFile {
  const text = readText(path, 32 * MEBIBYTE);
  const [document, second] = parseYaml(text, path).filter(({ value }) => value !== null);
  if (second) throw new InputError(`${path} holds more than one YAML document. Give each a file of its own.`);
  const { tests, rule_files: own, group_eval_order: ownOrder } = isMap(document?.value) ? document.value : {};
  if (!document || !Array.isArray(tests) || tests.length === 0)
    throw new InputError(
      `${path} has no list under tests, so it proves nothing. Write it as promtool's unit tests are.`,
    );

  const keys = document.top.pairs.map(([key]) => key);
  const first = keys[0]?.offset ?? 0;
  const isFlow = /\{\s*$/.test(text.slice(0, first));
  const indent = text.slice(text.lastIndexOf("\n", first - 1) + 1, first);
  const at = keys.findIndex(({ value }) => value === "rule_files");
  const end = keys[at + 1]?.offset ?? (isFlow ? text.lastIndexOf("}") : text.length);
  const rest = at < 0 ? text : text.slice(0, keys[at]?.offset) + text.slice(end);
  return {
    tests: tests.length,
    namesRules: Array.isArray(own) && own.length > 0,
    textFor(ruleFiles, order) {
      const added = Object.entries({
        rule_files: ruleFiles,
        ...(ownOrder === undefined && { group_eval_order: order }),
      });
      const entries = added.map(([key, list]) => `"${key}": ${JSON.stringify(list)}`);
      // Added last, they leave the numbers of the lines as they are.
      if (!isFlow)
        return [rest.replace(/(\n(---|\.\.\.))?\s*$/, ""), ...entries.map((one) => indent + one), ""].join("\n");
      return `${rest.slice(0, first)}${entries.join(", ")}, ${rest.slice(first)}`;
    },
  };
}
