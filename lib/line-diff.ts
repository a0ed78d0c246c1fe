/** Above this many pairs of lines, the differing middle is shown as removed and added whole. */
const MAX_PAIRS = 1_000_000;

/** The lines that only one text has, marked "-" or "+", by longest common subsequence. */
export function lineDiff(before: string, after: string): string[] {
  const [a, b] = [before, after].map((text) => (text === "" ? [] : text.split("\n"))) as [string[], string[]];
  while (a.length > 0 && a.at(-1) === b.at(-1)) for (const lines of [a, b]) lines.pop();
  let start = 0;
  while (start < a.length && a[start] === b[start]) start++;
  const [old, now] = [a.slice(start), b.slice(start)];
  const width = now.length + 1;
  const table = old.length * now.length <= MAX_PAIRS ? new Uint32Array((old.length + 1) * width) : undefined;
  const common = (i: number, j: number): number => table?.[i * width + j] ?? 0;
  if (table)
    for (let i = old.length - 1; i >= 0; i--)
      for (let j = now.length - 1; j >= 0; j--)
        table[i * width + j] =
          old[i] === now[j] ? common(i + 1, j + 1) + 1 : Math.max(common(i + 1, j), common(i, j + 1));
  const lines: string[] = [];
  for (let i = 0, j = 0; i < old.length || j < now.length;) {
    if (old[i] === now[j]) [i, j] = [i + 1, j + 1];
    else if (i < old.length && (j === now.length || common(i + 1, j) >= common(i, j + 1))) lines.push(`- ${old[i++]}`);
    else lines.push(`+ ${now[j++]}`);
  }
  return lines;
}
