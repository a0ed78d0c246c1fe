import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, tempFile, tempFolder } from "../support/files";

function answerOf(file: string, cache: string) {
  const script = `const [, loader, file] = process.argv;
    const keep = require(loader).loadWithBytecode(file, "test");
    process.stdout.write(require(file).answer());
    keep();`;
  return execFileSync(process.execPath, ["-e", script, join(ROOT, "bin/bytecode.js"), file], {
    env: { XDG_CACHE_HOME: cache },
    encoding: "utf8",
  });
}

const source = (word: string) => `exports.answer = () => "${word}";`;

test("another source of the same length is compiled again", () => {
  const [file, cache] = [tempFile("bundle.js", source("one")), tempFolder()];
  expect([answerOf(file, cache), answerOf(file, cache)]).toEqual(["one", "one"]);
  writeFileSync(file, source("two"));
  expect(answerOf(file, cache)).toBe("two");
});

test("a cache that cannot be written does no harm", () => {
  expect(answerOf(tempFile("bundle.js", source("one")), tempFile("no-folder", ""))).toBe("one");
});
