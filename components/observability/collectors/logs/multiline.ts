import { escapeRegex } from "../../../../lib/escape";
import type { Values } from "../../../../lib/values";

/** How a line that belongs to the one before it starts. One space is not enough: some loggers pad their level with it. */
const CONTINUATIONS = [
  ...["\t", "  ", "\r", "\n", "}"],
  "Caused by: ",
  "During handling of the above exception",
  "The above exception was the direct cause",
  ...["[signal SIG", "panic(", "created by "],
  ...Array.from({ length: 10 }, (_, digit) => `goroutine ${digit}`),
];

const literal = (text: string): string => JSON.stringify(escapeRegex(text)).slice(1, -1).replaceAll("\\\\", "\\");

/**
 * RE2 has no lookahead, so "starts with none of these" is spelled out, character by character.
 * `leave` gives the ways to part from them after `seen`, where `next` lists the characters that would not.
 */
function noneOf(starts: string[], leave: (seen: string, next: string) => string[], seen = ""): string[] {
  if (starts.includes(seen)) return [];
  const next = [...new Set(starts.filter((start) => start.startsWith(seen)).map((start) => start.charAt(seen.length)))];
  const deeper = next.flatMap((character) => {
    const rest = noneOf(starts, leave, seen + character);
    return rest.length > 0 ? [literal(character) + either(rest)] : [];
  });
  return [...leave(seen, literal(next.join(""))), ...deeper];
}

const either = (patterns: string[]): string => `(?:${patterns.join("|")})`;
const inFirstWord = (seen: string): boolean => /^\w*$/.test(seen);

/** Matches the first line of an entry, with or without its newline. Both the agent and Alloy join lines by it. */
export const ENTRY_START = `^${either([
  // A first word such as net/http.Serve starts an entry unless the line is a call, which is a frame of a Go panic.
  String.raw`\w+[./-][\w./\[\]-]*(?:[^\w./\[\](-]|$|\((?:.*[^)\s])?\s*$)`,
  String.raw`created by [\w/-]*(?:[^\w./-]|$)`,
  either(noneOf(CONTINUATIONS, (seen, next) => (inFirstWord(seen) ? [`[^\\W${next}]`] : []))) +
    String.raw`\w*(?:[^\w./-]|$)`,
  ...noneOf(CONTINUATIONS, (seen, next) => {
    if (seen === "") return [`[^\\w${next}]`];
    return [inFirstWord(seen) ? `[^\\w./${next}-]` : `[^${next}]`, "$"];
  }),
])}`;

/** Patterns for a dotted name that ends in none of `endings`. */
function notEndingIn(endings: string[], seen = ""): string[] {
  if (endings.includes(seen)) return [];
  const before = [...new Set(endings.filter((end) => end.endsWith(seen)).map((end) => end.at(-seen.length - 1)))];
  const others = `(?:[\\w.]*[^\\W${before.join("")}]|[\\w.]*\\.)?${seen}`;
  return [others, ...before.flatMap((character) => notEndingIn(endings, `${character}${seen}`))];
}

/**
 * A Python traceback ends in a line such as `KeyError: 'id'`, which is also how Node and Java begin theirs. Alloy cannot
 * look back, so its second pass takes such a line as an ending unless frames follow it. This matches everything else.
 */
export const NOT_TRACEBACK_END = `^${either([
  `${either([...notEndingIn(["Error", "Exception"]), "Error"])}(?::|$)`,
  String.raw`[\w.]*[^\w.:]`,
  String.raw`.*\n\s+at `,
])}`;

/** A part of ENTRY_START that is quick to match: most lines start with a time, an address or a logfmt key. */
const USUAL_START = String.raw`^(?:\d[\w./-]*[ :]|\w+=)`;

export const MAX_ENTRY_LINES = 1000;

/** Below Loki's limit on a line, 256 KiB, by enough for one more part from the container runtime. */
const MAX_JOINED_BYTES = "192KiB";

/** The operators that join one stream's stack traces, each file apart. The last one passes entries to `output`. */
export function joinStackTraces(stream: string, output: string): Values[] {
  const recombine = {
    type: "recombine",
    // A whole JSON line needs no frames, and a line that waits for them is lost if the agent is killed.
    if: '!(body startsWith "{" && body endsWith "}")',
    combine_field: "body",
    source_identifier: 'attributes["log.file.path"]',
    max_batch_size: MAX_ENTRY_LINES,
    max_log_size: MAX_JOINED_BYTES,
  };
  // The collector expands `$`, and \z means the same here.
  const starts = [USUAL_START, ENTRY_START.replaceAll("$", "\\z")].map(
    (start) => `body matches ${JSON.stringify(start)}`,
  );
  const unfinished = [
    'body startsWith "Traceback (most recent call last):"',
    String.raw`body endsWith "another exception occurred:\n"`,
    String.raw`body endsWith "the following exception:\n"`,
  ];
  return [
    {
      ...recombine,
      id: `${stream}-frames`,
      is_first_entry: ['body startsWith "{"', ...starts].join(" || "),
      // Indented lines that follow no first line stay as they are.
      max_unmatched_batch_size: 1,
      // A container's latest line waits this long in memory for frames.
      force_flush_period: "500ms",
    },
    {
      ...recombine,
      id: `${stream}-tracebacks`,
      is_last_entry: `!(${unfinished.join(" || ")})`,
      force_flush_period: "3s",
      output,
    },
  ];
}
