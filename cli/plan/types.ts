import type { Values } from "../../components/support/values";

/** What stands in a plan in place of a secret. */
export const SECRET = "[secret]";

export interface PlannedResource {
  urn: string;
  type: string;
  name: string;
  /** Null for the stack itself. */
  parent: string | null;
  /** The provider's URN, or null for the default provider. */
  provider: string | null;
  dependencies: string[];
  inputs: Values;
  protect: boolean;
  retainOnDelete: boolean;
}

export interface Violation {
  policy: string;
  level: "mandatory" | "advisory";
  urn: string;
  message: string;
}

/** Whether a price is in the table, is derived from one that is, or is missing. */
export type Pricing = "listed" | "approximate" | "unpriced";

export interface CostLine {
  item: string;
  quantity: number;
  /** Null where it is unpriced. */
  monthlyUsd: number | null;
  /** Names the line from one plan to the next. */
  id: string;
  unit: string;
  pricing: Pricing;
}

export interface Cost {
  /** The sum of the lines. */
  monthlyUsd: number;
  lines: CostLine[];
  /** That of the least certain line. */
  pricing: Pricing;
  pricesAsOf: string;
  /** What is approximate or unpriced, and why. */
  notes: string[];
}

/** The JSON that `plan` prints. Users save it, so fields are only ever added. */
export interface Plan {
  stack: string;
  resources: PlannedResource[];
  outputs: Values;
  violations: Violation[];
  cost: Cost;
}
