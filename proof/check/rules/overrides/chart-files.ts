import { readdirSync, readFileSync, statSync } from "node:fs";
import { join, sep } from "node:path";

/** A chart's files by their path in it, with packed sub-charts opened. */
export type ChartFiles = Map<string, string>;

const WANTED = /(^|\/)(Chart\.yaml|values\.yaml|templates\/.*\.(ya?ml|tpl|txt)|charts\/[^/]+\.tgz)$/;

async function unpack(archive: Buffer): Promise<[string, Buffer][]> {
  const { Parser } = await import("tar");
  const entries: Promise<[string, Buffer]>[] = [];
  await new Promise((resolve, reject) => {
    const parser = new Parser({
      filter: (path) => WANTED.test(path),
      onReadEntry: (entry) => entries.push(entry.concat().then((data) => [entry.path.replace(/^[^/]+\//, ""), data])),
    });
    parser.on("end", resolve).on("error", reject).end(archive);
  });
  return Promise.all(entries);
}

/** Reads a folder or a .tgz. */
export async function readChart(path: string): Promise<ChartFiles> {
  const pending = statSync(path).isDirectory()
    ? readdirSync(path, { recursive: true, encoding: "utf8" })
        .map((name) => name.replaceAll(sep, "/"))
        .filter((name) => WANTED.test(name))
        .map((name): [string, Buffer] => [name, readFileSync(join(path, name))])
    : await unpack(readFileSync(path));
  const files: ChartFiles = new Map();
  for (const [name, data] of pending) {
    if (!name.endsWith(".tgz")) files.set(name, data.toString());
    else for (const [inner, content] of await unpack(data)) pending.push([`${name.slice(0, -4)}/${inner}`, content]);
  }
  return files;
}
