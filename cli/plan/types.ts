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

export interface Cost {
  /** Null where there is no estimate. */
  monthlyUsd: number | null;
  lines: { item: string; quantity: number; monthlyUsd: number }[];
}

/** The JSON that `plan` prints. Users save it, so fields are only ever added. */
export interface Plan {
  stack: string;
  resources: PlannedResource[];
  outputs: Values;
  violations: Violation[];
  cost: Cost;
}
