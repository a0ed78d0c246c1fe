import { groupBy } from "./lists";

export interface Arrow {
  from: string;
  to: string;
  what: string;
}

const quoted = (text: string): string => `"${text.replace(/[^\w ,.-]/g, " ")}"`;

/** The lines of a Mermaid flowchart, with one arrow for each pair of names. */
export function flowchart(arrows: Arrow[]): string[] {
  const names = [...new Set(arrows.flatMap(({ from, to }) => [from, to]))];
  const joined = [...groupBy(arrows, ({ from, to }) => `${from} ${to}`).values()].map((same) => {
    const [{ from, to }] = same;
    return `  n${names.indexOf(from)} -->|${quoted(same.map(({ what }) => what).join(", "))}| n${names.indexOf(to)}`;
  });
  return ["flowchart LR", ...names.map((name, index) => `  n${index}[${quoted(name)}]`), ...joined];
}
