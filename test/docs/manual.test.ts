import { posix } from "node:path";
import { expect, test } from "vitest";
import { run } from "../../cli/main";
import { API_REFERENCE_FILE } from "../../scripts/api-reference";
import { GENERATED_PAGES } from "../../scripts/docs";
import { blocksOf, linksOf, PAGES, pagesIn, read } from "./pages";

test("the written pages are at most 35, with at most 30,000 words", () => {
  const written = ["README.md", ...pagesIn("docs")].filter(
    (page) => !(page in GENERATED_PAGES) && page !== API_REFERENCE_FILE,
  );
  expect(written.length).toBeLessThanOrEqual(35);
  expect(written.flatMap((page) => read(page).match(/\S+/g)!).length).toBeLessThanOrEqual(30_000);
});

test.each(Object.keys(GENERATED_PAGES))("%s is current", (page) => {
  expect(read(page), "Run: npm run docs").toBe(GENERATED_PAGES[page]());
});

test("every link stays within what the package ships", () => {
  const targets = PAGES.flatMap((page) => linksOf(page).map((link) => posix.join(posix.dirname(page), link)));
  expect(targets.filter((target) => !/^(docs\b|examples\/(fleet|go|part|platform|team)\/)/.test(target))).toEqual([]);
});

const commands = PAGES.flatMap((page) => [
  ...blocksOf(page, "sh").flatMap(({ text }) => text.split("\n")),
  // Inline code with a flag is a command to run, and without one it only names the command.
  ...(read(page).match(/(?<=`)pulumi \w+ --[^`]+/g) ?? []),
]);

test("every deployment and preview has the policy pack", () => {
  const deploying = commands.filter((command) => /\bpulumi (up|preview)\b/.test(command));
  expect(deploying.length).toBeGreaterThan(15);
  expect(deploying.filter((command) => !command.includes("--policy-pack "))).toEqual([]);
});

test("every flag that a page gives to a command is one of its flags", async () => {
  const calls = commands.flatMap((command) => [
    ...command.matchAll(/eks-observability (init|plan|check|test|smoke) (.*)/g),
  ]);
  expect(calls.length).toBeGreaterThan(20);
  for (const [line, name, rest] of calls) {
    const { stdout } = await run(["help", name]);
    for (const flag of rest.match(/(?<=^| )--?[a-z][\w-]*/g) ?? []) expect(stdout, line).toContain(` ${flag} `);
  }
});
