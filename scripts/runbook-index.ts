import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { GENERATED } from "./markdown";

const FOLDER = join(__dirname, "../docs/runbooks");

/** Lists each runbook with the first sentence of its meaning. A page whose name is in lower case is no alert's. */
export function runbookIndex(): string {
  const files = readdirSync(FOLDER).filter((file) => /^[A-Z].*\.md$/.test(file) && file !== "README.md");
  const items = files.sort().map((file) => {
    const meaning = /^## Meaning\s+(.*?\.)(?:\s|$)/m.exec(readFileSync(join(FOLDER, file), "utf8"))?.[1];
    if (!meaning) throw new Error(`docs/runbooks/${file} has no sentence under the heading Meaning. Write one.`);
    return `- [${basename(file, ".md")}](${file}): ${meaning}`;
  });
  const introduction =
    "Each runbook says what its alert means, how to find the cause, and how to fix it. " +
    "[On call](on-call.md) says how to connect, what access a step needs, and how to silence an alert.";
  return `${["# Runbooks", GENERATED, introduction, items.join("\n")].join("\n\n")}\n`;
}
