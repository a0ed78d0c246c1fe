const CLOSERS: Record<string, string> = { "{": "}", "[": "]", "(": ")" };

/** Where a bracket or a quote has no partner, in code whose quoted texts have been emptied. */
export function unbalancedAt(code: string): number | undefined {
  const open: [closer: string, index: number][] = [];
  for (const { 0: mark, index } of code.replaceAll('""', "  ").matchAll(/[{}[\]()"`]/g)) {
    const closer = CLOSERS[mark];
    if (closer) open.push([closer, index]);
    else if (open.pop()?.[0] !== mark) return index;
  }
  return open.at(-1)?.[1];
}
