/** A surface is a list of facts, one a line. Each is a promise, but for those that end in this: they are demands. */
export const REQUIRED = " is required";

/** What a caller of the recorded surface would trip on today: a fact that is gone, or a new demand on an old thing. */
export function breaks(recorded: string[], today: string[]) {
  const [old, now] = [new Set(recorded), new Set(today)];
  const owner = (demand: string) => demand.slice(0, -REQUIRED.length).replace(/(\.[^.]+|\(\d+\))$/, "");
  return [
    ...recorded.filter((fact) => !fact.endsWith(REQUIRED) && !now.has(fact)).map((fact) => `gone: ${fact}`),
    ...today
      .filter((fact) => fact.endsWith(REQUIRED) && !old.has(fact) && old.has(owner(fact)))
      .map((fact) => `new: ${fact}`),
  ];
}

export const sorted = (facts: Iterable<string>) => [...new Set(facts)].sort();
