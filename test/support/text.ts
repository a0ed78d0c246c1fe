import fc from "fast-check";

const SYNTAX = [..."\"'`\\{}[]()$#*?~!|&;,=% \t\n", "{{", "}}", "{{-", "${HOME}", "$(true)", "{{ .Values }}"];

/** Text full of what quotes, templates and shells act on. It has no NUL, which no command line can hold. */
export const awkwardText = fc
  .string({ unit: fc.oneof(fc.constantFrom(...SYNTAX), fc.string({ unit: "binary", maxLength: 1 })) })
  .filter((text) => !text.includes("\0"));
