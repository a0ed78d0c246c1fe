import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Vitest ends its workers before they can clean up, so their temporary folders go into one that it removes. */
export function setup() {
  const folder = (process.env.TEST_SCRATCH = mkdtempSync(join(tmpdir(), "tests-")));
  return () => rmSync(folder, { recursive: true, force: true });
}
