import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { expect, test } from "vitest";
import { matchersOf, selectorsIn } from "../../lib/queries/selectors";
import { escapeRegex, shellQuote } from "../../lib/escape";
import { logqlProblem } from "../../lib/queries/logql";
import { promqlProblem } from "../../lib/queries/promql";
import { matchesEmptyText } from "../../lib/queries/regex";
import { unquote } from "../../lib/queries/syntax";
import { logRules, metricRules } from "../../components/workloads/autoscaler/rules";
import { awkwardText } from "../support/text";

const SEEDED = { seed: 8, numRuns: 60 };
const WORKLOAD = { namespace: "shop", deployment: "web", maxReplicas: 2 };
const STRING = /"(?:\\.|[^"\\])*"/gs;

test("any text stays one value in an autoscaler's LogQL", () => {
  fc.assert(
    fc.property(awkwardText, awkwardText, (app, container) => {
      const metric = { name: "m", logField: ["ms"], quantile: 0.95, window: "2m", app, container };
      const { expr } = logRules({ ...WORKLOAD, metrics: [metric] } as any)[0]!;
      expect(logqlProblem(expr)).toBeUndefined();
      expect(
        selectorsIn(expr)
          .flatMap(matchersOf)
          .map(({ value }) => value),
      ).toEqual(["shop", app, container]);
    }),
    SEEDED,
  );
});

test("any text stays one value in an autoscaler's PromQL", () => {
  const query = (queue: string) =>
    metricRules({ ...WORKLOAD, metrics: [{ name: "m", gauge: "depth", matchers: { queue } }] } as any, "t")[0]!.expr;
  fc.assert(
    fc.property(awkwardText, (text) => {
      expect(promqlProblem(query(text))).toBeUndefined();
      expect(query(text).replace(STRING, "")).toBe(query("x").replace(STRING, ""));
      expect(unquote(query(text).match(STRING)!.at(-1)!)).toBe(text);
    }),
    SEEDED,
  );
});

test("any escaped text is a pattern that Go accepts", () => {
  fc.assert(
    fc.property(awkwardText, (text) => matchesEmptyText(escapeRegex(text)) === (text === "")),
    SEEDED,
  );
});

test.skipIf(process.platform === "win32")("any text stays one word in a shell", () => {
  const words = fc.sample(awkwardText, SEEDED);
  const printed = execFileSync("sh", ["-c", `printf '%s\\0' ${words.map(shellQuote).join(" ")}`], { encoding: "utf8" });
  expect(printed.split("\0").slice(0, -1)).toEqual(words);
  expect(shellQuote("/home/me/charts")).toBe("/home/me/charts");
});

test("Go's escapes of bytes and of code points give the same letters", () => {
  expect(unquote(String.raw`"é\xc3\xa9\303\251\u00e9\U0001F600"`)).toBe("éééé😀");
});

test.each([String.raw`\p{Foo}`, "(a{100}){100}", "[[:foo:]]", String.raw`\C`])("Go refuses %s", (pattern) => {
  expect(() => matchesEmptyText(pattern)).toThrow(/is invalid/);
});
