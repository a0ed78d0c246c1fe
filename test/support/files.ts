import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";

export const ROOT = join(__dirname, "../..");

let base: string | undefined;

/** A new empty folder, removed when the process ends. */
export function tempFolder() {
  if (!base) {
    const made = (base = mkdtempSync(join(process.env.TEST_SCRATCH ?? tmpdir(), "eks-observability-")));
    process.on("exit", () => rmSync(made, { recursive: true, force: true }));
  }
  return mkdtempSync(join(base, "t"));
}

export function tempFile(name: string, content: string | Buffer, folder = tempFolder()) {
  const file = join(folder, name);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, content);
  return file;
}

/** The text of every file under a folder, by its name. */
export const textsUnder = (folder: string): [name: string, text: string][] =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => [name, readFileSync(join(parentPath, name), "utf8")]);
