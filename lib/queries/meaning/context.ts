import type { Bounds } from "./bounds";
import type { Selector } from "./expression";
import type { Fault, Series } from "./series";

export type Result = Bounds | Series[];

export interface Context {
  /** What is stored under the selector's name, before its matchers apply. */
  stored(selector: Selector, context: Context): Series[];
  /** What Loki's stream selectors can see, if that is known. */
  streams?: Series;
  /** What selectors gave before, by their text. */
  selected?: Map<string, Series[]>;
  note(fault: Fault): void;
}

/** Stands in a string for a dashboard's variable, whose value is not known. */
export const VARIABLE = "GrafanaVariable";

/** The labels that a scrape gives in one set-up and not in another. */
export const OF_TARGETS = /^(cluster|job|instance|namespace|service|pod|container|node)$/;

/** Published rules name this label wherever it could matter, and work alike without it. */
export const MULTI_CLUSTER = "cluster";
