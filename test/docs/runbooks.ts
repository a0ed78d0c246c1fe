// The runbooks, cut into steps.
import { basename } from "node:path";
import { pagesIn, read } from "./pages";

const PAGES = pagesIn("docs/runbooks").filter((page) => !page.endsWith("README.md"));

/** By alert. A page whose name is in lower case is about all of them. */
export const RUNBOOKS: Record<string, string> = Object.fromEntries(
  PAGES.filter((page) => /^[A-Z]/.test(basename(page))).map((page) => [basename(page, ".md"), read(page)]),
);

/** A step is the action of a table's row, a paragraph, or a block of code with the paragraph before it. */
const stepsOf = (text: string) =>
  text.split(/\n\n(?!```)|(?<=```)\n\n/).flatMap((block) => {
    if (!block.startsWith("| ")) return block;
    return block.startsWith("| Finding ") ? block.split("\n").map((row) => row.split(" | ")[1] ?? "") : [];
  });

export const STEPS = PAGES.flatMap((page) => stepsOf(read(page)).map((text) => ({ page: basename(page), text })));

/** Each piece of inline code that is a path with dots. */
export const KEYS = PAGES.flatMap((page) =>
  (read(page).match(/(?<=`)[a-z][\w-]*(\[\])?(\.[\w-]+(\[\])?)+(?=`)/gi) ?? []).map((key) => ({ page, key })),
);
