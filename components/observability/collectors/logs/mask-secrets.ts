import { MASK, type MaskRule, matches, replace } from "./mask-rule";

const re = String.raw;

/** An ending as written in lower and in upper case. Camel case changes only the first letter, so that is left out. */
const spellings = (tail: string, rest = ""): string[] => [tail, tail.toUpperCase()].map((start) => `${start}${rest}`);

const KEY_KINDS = ["pi", "ccess", "ecret", "rivate", "igning", "ncryption"];
const PASSWORD = re`(?i:(?:word|wd|phrase)(?:[_-]?(?:confirm(?:ation)?|hash)|\d)?)`;

/** Endings under a literal that they share, as each literal is one more search of every line. */
const WORDS: Record<string, [word: string, rest?: string][]> = {
  ass: [["ass", PASSWORD], ["_pass"]],
  wd: [["wd"]],
  ecret: [["ecret"]],
  ok: [["oken"], ["ookie"]],
  uthorization: [["uthorization"]],
};

/**
 * How the name of a secret ends, so that `access_token` is one and `token_count` is not. Each ending starts with a
 * literal: one expression with (?i) and alternatives is tried at every character, at many times the cost.
 */
const NAMES: { literal: string; endings: string[] }[] = [
  ...Object.entries(WORDS).flatMap(([shared, words]) =>
    spellings(shared).map((literal, upper) => ({
      literal,
      endings: words.flatMap(([word, rest]) => spellings(word, rest)[upper] ?? []),
    })),
  ),
  ...spellings("ey").map((literal) => ({
    literal,
    endings: KEY_KINDS.flatMap((kind) => spellings(kind, `[_-]?[Kk]${literal}(?i:_base)?`)),
  })),
];

/** Put after each such name, so that the expressions for values start with a literal too. */
const NAME = "\ufdd2";
const AFTER_NAME = re`\\*["']?\s*[:=]`;
/** Flattened attributes number the items of a list. */
const INDEX = re`(?:\.\d+)?`;
const named = (ending: string): string => `(${ending}${INDEX})(${AFTER_NAME})`;

const ASSIGN = re`\s*(?::|=>?)\s*`;

/** A string in double quotes, inside `depth` other JSON strings. */
function quoted(depth: number): string {
  const backslash = re`\\`.repeat(2 ** depth);
  const quote = `${re`\\`.repeat(2 ** depth - 1)}"`;
  const escape = re`${backslash}(?:${backslash}|${quote})|\\+[^"\\]`;
  const character = re`(?:[^"\\]|${escape})`;
  const afterQuotedName = re`(${quote}${ASSIGN}(?:\[\s*)?${quote})${character}+`;
  // In {"msg":"Enter password:","a":1} the quote ends a string. What follows it tells the two apart.
  const afterBareName = re`('?${ASSIGN}\[?${quote})(?:[^"\\\s,:}\]]|${escape})${character}*`;
  return `${NAME}(?:${afterQuotedName}|${afterBareName})`;
}

const SINGLE_QUOTED = re`${NAME}('?${ASSIGN}[b\[]?')(?:[^'"\\]|\\.|"\w)+'`;
const NUMBER = re`${NAME}((\\*")\s*:\s*)-?\d[\d.eE+-]*`;

const SCHEME = "(?i:bearer|basic|token|negotiate|ntlm|apikey) +";
/** Punctuation ends a bare value only before a space or another name: a password may hold it too. */
const BARE_END = re`[,;&)}\]]*(?:$|\s|\\*"|\\+[nrt])|'(?:$|[\s,)}\]])|\\+u0026|[,;&][\w.\[\]-]+${NAME}?=`;
const BARE_START = re`[^\s"'\\\[{=:>,;&]|\\u|\[[^R\s"'\\\]{]`;
const BARE = re`${NAME}('?(?:=|[ \t]+=[ \t]*|[ \t]*:[ \t]*))(?:\[?${SCHEME})?(?:${BARE_START})[^\s"]*?(${BARE_END})`;

const NAMED_VALUES: MaskRule = {
  guards: (text) =>
    NAMES.map(({ literal, endings }) => {
      const anyEnding = endings.map((ending) => matches(text, named(ending))).join(" or ");
      return `${matches(text, literal)} and (${anyEnding})`;
    }),
  statements: (text) => [
    ...NAMES.flatMap(({ endings }) => endings.map((ending) => replace(text, named(ending), `\${1}${NAME}$2`))),
    replace(text, quoted(0), `$1\${2}${MASK}`),
    ...[1, 2].map((depth) => `${replace(text, quoted(depth), `$1\${2}${MASK}`)} where ${matches(text, re`\\"`)}`),
    `${replace(text, SINGLE_QUOTED, `\${1}${MASK}'`)} where ${matches(text, "'")}`,
    replace(text, NUMBER, `$1\${2}${MASK}$2`),
    // A match takes in the next name, so one pass takes every other value of a query string.
    ...Array<string>(2).fill(replace(text, BARE, `\${1}${MASK}$2`)),
    replace(text, NAME, ""),
  ],
};

/** A secret known by its shape. Each match holds one of the `literals`; the first group, if any, is kept. */
function shape(literals: string[], pattern: string, suffix = ""): MaskRule {
  return {
    guards: (text) => literals.map((literal) => matches(text, literal, pattern)),
    statements: (text) => [replace(text, pattern, `\${1}${MASK}${suffix}`)],
  };
}

export const SECRET_RULES: MaskRule[] = [
  shape(["PRIVATE KEY-"], re`(-----BEGIN [A-Z ]*PRIVATE KEY-----)(?:[A-Za-z0-9+/=\s]|\\+[nr/])+`),
  shape(["@"], re`(://[^\s/:@"\\]*:)(?:[^\s/?"\\]|\\u)+@`, "@"),
  NAMED_VALUES,
  shape(["earer "], re`(earer +)(?:[\w.~+/-]{20,}|[\w.~+/-]{5,}\d[\w.~+/-]*|[\w.~+/-]*\d[\w.~+/-]{5,})=*`),
  shape(["Basic "], re`(Basic +)(?:[A-Za-z0-9+/]{4}){2,}(?:[A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)`),
  shape(["eyJ"], re`eyJ[\w-]{8,}(?:\.[\w-]*){2}(?:\.[\w-]+)*`),
  shape(["IA"], re`A[KS]IA[A-Z0-9]{16}\b`),
];
