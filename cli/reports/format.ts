import { withoutShapes } from "../../lib/credentials";
import { type Arrow, flowchart } from "../../lib/mermaid";
import { mapLeaves } from "../../lib/tree";
import { type Painter, plain, type Tone } from "./colour";

/** A part of what a command prints. It is plain text; the format decides how it is set. */
export type Block = Diagram | (Text & Toned);

type Text =
  | { heading: string }
  | { paragraph: string }
  | { items: string[] }
  /** Lines whose spacing matters. */
  | { lines: string[] }
  | { columns: string[]; rows: string[][] };

/** A block that has a colour. Only a terminal shows colour, so the words must carry the same meaning. */
interface Toned {
  /** The colour of the whole, or of each item, line or row. */
  tone?: Tone | (Tone | undefined)[];
}

/** A block that is drawn only in the Markdown format. */
interface Diagram {
  title: string;
  arrows: Arrow[];
}

export const FORMATS = ["text", "json", "markdown"] as const;
export type Format = (typeof FORMATS)[number];

/** Users' text must not move a terminal's cursor or start a line of its own. */
const oneLine = (text: string): string => text.replace(/[\p{Cc}\u2028\u2029]+/gu, " ");

function textBlock(block: Text): string[] {
  if ("heading" in block) return [block.heading];
  if ("paragraph" in block) return [block.paragraph];
  if ("items" in block) return block.items.map((item) => `- ${item}`);
  if ("lines" in block) return block.lines;
  const widths = block.columns.map((_, column) => Math.max(...block.rows.map((row) => row[column]?.length ?? 0)));
  return block.rows.map((row) =>
    `  ${row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join("  ")}`.trimEnd(),
  );
}

/** Keeps text from becoming markup, a link, a mention or an issue reference. */
export function escapeMarkdown(text: string): string {
  return oneLine(text)
    .replace(/[\\`*_[\]<>|~&#!$]/g, "\\$&")
    .replace(/@|(?:#|GH-)(?=\d)|:(?=\/\/)|(?<=www)\./gi, "$&<!-- -->")
    .replace(/^(\s*)(-(?=[-\s]*$)|[-+](?=\s|$))/, "$1\\$2")
    .replace(/^(\s*\d+)([.)])(?=\s|$)/, "$1\\$2")
    .trimStart();
}

function markdownBlock(block: Block): string[] {
  if ("arrows" in block) return [`### ${block.title}`, "", "```mermaid", ...flowchart(block.arrows), "```"];
  if ("heading" in block) return [`### ${escapeMarkdown(block.heading)}`];
  if ("paragraph" in block) return [escapeMarkdown(block.paragraph)];
  if ("items" in block) return block.items.map((item) => `- ${escapeMarkdown(item)}`);
  if ("lines" in block) {
    const runs = block.lines.join("\n").match(/`+/g) ?? [];
    const longestRun = runs.reduce((longest, run) => Math.max(longest, run.length), 2);
    const fence = "`".repeat(longestRun + 1);
    return [`${fence}text`, ...block.lines.map(oneLine), fence];
  }
  const row = (cells: string[]): string => `| ${cells.map(escapeMarkdown).join(" | ")} |`;
  return [row(block.columns), `|${" --- |".repeat(block.columns.length)}`, ...block.rows.map(row)];
}

const masked = (value: unknown): unknown => (typeof value === "string" ? withoutShapes(value) : value);

/** A command's result in the format asked for: `data` as JSON, or `blocks` as text or markdown. */
export function formatReport(
  { format, paint = plain }: { format: Format; paint?: Painter },
  data: unknown,
  unmasked: Block[],
): string {
  if (format === "json") return `${JSON.stringify(data, (_, value) => masked(value), 2)}\n`;
  const blocks = mapLeaves(unmasked, masked) as Block[];
  if (format === "markdown") return `${blocks.map((block) => markdownBlock(block).join("\n")).join("\n\n")}\n`;
  const text = blocks.map((block) => {
    if ("arrows" in block) return "";
    const { tone = "heading" in block ? "strong" : undefined } = block;
    const lines = textBlock(block).map((line, index) => paint(oneLine(line), Array.isArray(tone) ? tone[index] : tone));
    return `${lines.join("\n")}\n${"heading" in block ? "" : "\n"}`;
  });
  return `${text.join("").trimEnd()}\n`;
}
