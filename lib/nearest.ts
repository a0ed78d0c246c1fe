/** Edits between two words, where swapping two neighbouring letters is one. */
function distance(a: string, b: string): number {
  const width = b.length + 1;
  const table = new Uint16Array((a.length + 1) * width);
  const at = (i: number, j: number): number => table[i * width + j] ?? 0;
  for (let i = 0; i <= a.length; i++) {
    for (let j = 0; j <= b.length; j++) {
      let edits = Math.max(i, j);
      if (i > 0 && j > 0)
        edits = Math.min(at(i - 1, j) + 1, at(i, j - 1) + 1, at(i - 1, j - 1) + Number(a[i - 1] !== b[j - 1]));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1])
        edits = Math.min(edits, at(i - 2, j - 2) + 1);
      table[i * width + j] = edits;
    }
  }
  return at(a.length, b.length);
}

const simplify = (word: string): string =>
  word
    .slice(0, 200)
    .toLowerCase()
    .replace(/[-_\s]/g, "");

function ranked(typed: string, choices: Iterable<string>): { choice: string; edits: number }[] {
  return [...choices]
    .map((choice) => ({ choice, edits: distance(typed, simplify(choice)) }))
    .sort((a, b) => a.edits - b.edits);
}

/** The choice that a word is a misspelling of, if any. */
export function misspelt(word: string, choices: Iterable<string>): string | undefined {
  const typed = simplify(word);
  return ranked(typed, choices).find(({ edits }) => edits <= Math.max(1, Math.floor(typed.length / 3)))?.choice;
}

/** The choice that a mistyped word most likely stands for: it is misspelt, or one holds the other. */
export function nearest(word: string, choices: Iterable<string>): string | undefined {
  const typed = simplify(word);
  const all = [...choices];
  const overlaps = (other: string): boolean =>
    Math.min(other.length, typed.length) >= 4 && (other.includes(typed) || typed.includes(other));
  return misspelt(word, all) ?? ranked(typed, all).find(({ choice }) => overlaps(simplify(choice)))?.choice;
}

/** `Did you mean "x"? The choices are: x, y.`, without the question where no choice is close. */
export function suggest(word: string, choices: readonly string[]): string {
  const guess = nearest(word, choices);
  return `${guess === undefined ? "" : `Did you mean "${guess}"? `}The choices are: ${choices.join(", ")}.`;
}

/** The choice that differs from a word only by case, separators or one edit. One with other digits is another thing. */
export function slipOf(word: string, choices: Iterable<string>): string | undefined {
  const typed = simplify(word);
  const digitsOf = (text: string): string => text.replace(/\D/g, "");
  // One edit leaves one half of a word as it was.
  const half = Math.max(1, Math.floor(typed.length / 2) - 1);
  const sharesAnEnd = (other: string): boolean =>
    other.startsWith(typed.slice(0, half)) || other.endsWith(typed.slice(-half));
  const alike = [...choices].filter(
    (choice) =>
      Math.abs(choice.length - word.length) <= 2 &&
      sharesAnEnd(simplify(choice)) &&
      digitsOf(choice) === digitsOf(word),
  );
  return ranked(typed, alike).find(({ edits }) => edits <= (typed.length >= 6 ? 1 : 0))?.choice;
}
