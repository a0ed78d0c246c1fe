// Reads the runbooks, and the parts of the manual that they link to.
import { readFileSync } from "node:fs";
import { posix } from "node:path";
import { manualFile, pageOf, runbookPages } from "../../contracts/runbooks";

export interface Page {
  /** Its file's path from docs, and for a section of the manual also `#` and its anchor. */
  name: string;
  title: string;
  /** Its Markdown, without the title. */
  text: string;
}

/** Code comes first, so that nothing within it is taken for a link or a heading. */
const CODE = /^ *```[^]*?^ *```|`[^`\n]*`/.source;
const LINK = new RegExp(`${CODE}|\\[([^\\]\\n]+)\\]\\((?![a-z]+:)([^)\\s]+)\\)`, "gm");
const HEADING = new RegExp(`${CODE}|^(#+) (.+)`, "gm");

const fileOf = (name: string): string => name.replace(/#.*/, "");

/** A runbook is short, and is always shown whole. */
function nameOfTarget(from: string, target: string): string {
  const [path, anchor] = target.split("#");
  const file = path ? posix.join(posix.dirname(from), path) : fileOf(from);
  return anchor && !file.startsWith("runbooks/") ? `${file}#${anchor}` : file;
}

/** A page's text, with each of its relative links written anew. */
export const rewriteLinks = (page: Page, write: (label: string, name: string) => string): string =>
  page.text.replace(LINK, (code, label?: string, target?: string) =>
    label && target ? write(label, nameOfTarget(page.name, target)) : code,
  );

const linksOf = ({ name, text }: Page): string[] =>
  [...text.matchAll(LINK)].flatMap(([, , target]) => (target ? nameOfTarget(name, target) : []));

/** As GitHub writes it. */
const anchorOf = (title: string): string =>
  title
    .toLowerCase()
    .replace(/[^\w -]/g, "")
    .replaceAll(" ", "-");

/** A section ends at the next heading of its own rank or a higher one. A whole page is the section of its first. */
function readPage(name: string): Page {
  const [file = name, anchor] = name.split("#");
  const all = readFileSync(manualFile(file), "utf8").replace(/\r|^<!--.*-->$/gm, "");
  const headings = [...all.matchAll(HEADING)].flatMap(({ 0: line, 1: marks, 2: title, index }) =>
    marks && title ? { rank: marks.length, title, start: index, end: index + line.length } : [],
  );
  const own = headings.find(({ title }) => !anchor || anchorOf(title) === anchor);
  if (!own) throw new Error(`A runbook links to docs/${name}, which has no such heading.`);
  const next = headings.find(({ rank, start }) => start > own.start && rank <= own.rank);
  const title = anchor ? `${headings[0]?.title}: ${own.title}` : own.title;
  return { name, title, text: all.slice(own.end, next?.start).trim() };
}

/** Without its lines for the runbooks that are left out. */
function readIndex(name: string, absent: string[]): Page {
  const index = readPage(name);
  const isKept = (text: string): boolean => !linksOf({ ...index, text }).some((target) => absent.includes(target));
  return { ...index, text: index.text.split("\n").filter(isKept).join("\n") };
}

const INDEX = "runbooks/README.md";

/** The index, the runbooks, and what they link to. The links of that are not followed, or all the manual would come. */
export function readPages(absentAlerts: string[]): Page[] {
  const absent = absentAlerts.map(pageOf);
  const names = runbookPages().filter((name) => name !== INDEX && !absent.includes(name));
  const runbooks = [readIndex(INDEX, absent), ...names.map(readPage)];
  const linked = new Set(runbooks.flatMap(linksOf).filter((name) => name !== INDEX && !names.includes(name)));
  return [...runbooks, ...[...linked].sort().map(readPage)];
}
