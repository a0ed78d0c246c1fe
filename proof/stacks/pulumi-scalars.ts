import { InputError } from "../../lib/input-error";
import { isPair, isScalar, type Scalar, visit } from "yaml";
import { valueOf, type YamlDocument } from "../../lib/yaml/parse";

const DATE = /^\d{4}-\d\d?-\d\d?([Tt]\d\d?:\d\d?:\d\d?(\.\d+)?(Z|[-+]\d\d:\d\d)| \d\d?:\d\d?:\d\d?(\.\d+)?)?$/;
const DECIMAL = /^(\.\d+|\d+(\.\d*)?)(e[-+]?\d+)?$/i;
const QUOTE = "Put it in quotes if it is text.";

/** The number that Go's YAML library reads, which unlike YAML 1.2 knows `010`, `0b11` and `1_000`. */
function goNumber(source: string): number | undefined {
  if (!/^[-+.\d]/.test(source)) return undefined;
  const digits = source.replaceAll("_", "").replace(/^[-+]/, "");
  const sign = source.startsWith("-") ? -1 : 1;
  if (/^0[0-7]+$/.test(digits)) return sign * parseInt(digits, 8);
  if (/^0(x[\da-f]+|o[0-7]+|b[01]+)$/i.test(digits) || DECIMAL.test(digits)) return sign * Number(digits);
  return undefined;
}

/** How Pulumi's reading may differ from what the writer meant. It never quotes the value, which may be a secret. */
function surprise(source: string, value: unknown, keys: string[]): string | undefined {
  if (typeof value !== "number")
    return /^(yes|no|on|off)$/i.test(source) && keys[1]?.endsWith("helmValues")
      ? "is text to Pulumi, and a chart takes any text as true. Write true or false, or put it in quotes."
      : undefined;
  if (/^[-+]?0[0-7]+$/.test(source)) return `starts with a zero, so Pulumi reads it as an octal number. ${QUOTE}`;
  if (/^[-+]?0\d/.test(source)) return `is a number to Pulumi, and loses its leading zero. ${QUOTE}`;
  if (Math.abs(value) > Number.MAX_SAFE_INTEGER) return `is a number too long to keep all its digits. ${QUOTE}`;
  // 1.0 is as a rule a ratio, where 1.30 may well be a version.
  if (/^[1-9]\d*\.\d+0$/.test(source) || (/\.\d*0$/.test(source) && /(tag|version)$/i.test(keys.at(-1) ?? "")))
    return `is a number to Pulumi, and loses its last zero, as 1.30 becomes 1.3. ${QUOTE}`;
  return undefined;
}

/** A stack file's value with its unquoted scalars read as the Pulumi CLI reads them. */
export function valueAsPulumiReads(
  { document, lineAt }: YamlDocument,
  file: string,
  warn: (message: string) => void,
): unknown {
  visit(document, {
    Scalar(_, node: Scalar, ancestors) {
      const { source = "", type, tag, range } = node;
      if (type !== "PLAIN" || tag) return;
      const keys = ancestors.flatMap((pair) => (isPair(pair) && isScalar(pair.key) ? (pair.key.source ?? "") : []));
      const where = `${file}:${lineAt(range?.[0] ?? 0)}: ${keys.slice(1).join(".") || "this"}`;
      if (DATE.test(source))
        throw new InputError(
          `${where} is a date to Pulumi, which rewrites 2025-01-02 as "2025-01-02 00:00:00 +0000 UTC". Put it in quotes.`,
        );
      if (/^[-+]?\.(inf|nan)$/i.test(source) && typeof node.value === "number")
        throw new InputError(`${where} is not a finite number, and Pulumi refuses the file. ${QUOTE}`);
      const number = goNumber(source);
      // Such as the commit 1234e567, which is too large for a number.
      if (number !== undefined) node.value = Number.isFinite(number) ? number : source;
      const message = surprise(source, node.value, keys);
      if (message) warn(`${where} ${message}`);
    },
  });
  return valueOf(document);
}
