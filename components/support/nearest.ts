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

/** The choice that a mistyped word most likely stands for, if any is close. */
export function nearest(word: string, choices: Iterable<string>): string | undefined {
  const typed = simplify(word);
  const ranked = [...choices]
    .map((choice) => ({ choice, simple: simplify(choice), edits: distance(typed, simplify(choice)) }))
    .sort((a, b) => a.edits - b.edits);
  const misspelt = ranked.find(({ edits }) => edits <= Math.max(1, Math.floor(typed.length / 3)));
  const partial = ranked.find(
    ({ simple }) => Math.min(simple.length, typed.length) >= 4 && (simple.includes(typed) || typed.includes(simple)),
  );
  return (misspelt ?? partial)?.choice;
}

/** `Did you mean "x"? The choices are: x, y.`, without the question where no choice is close. */
export function suggest(word: string, choices: readonly string[]): string {
  const guess = nearest(word, choices);
  return `${guess === undefined ? "" : `Did you mean "${guess}"? `}The choices are: ${choices.join(", ")}.`;
}
