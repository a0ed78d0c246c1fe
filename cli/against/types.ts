import type { CostChange } from "../cost/difference";

/** A value that differs. `before` is absent where it is new, and `after` where it is gone. */
export interface ValueChange {
  path: string;
  before?: unknown;
  after?: unknown;
}

export interface ResourceChange {
  action: "create" | "update" | "delete";
  urn: string;
  type: string;
  name: string;
  /** Empty unless the action is "update". */
  values: ValueChange[];
}

export interface Hazard {
  kind: "region" | "network" | "cluster" | "zone" | "bucket" | "store" | "disk" | "schema" | "protected" | "retention";
  urn: string;
  message: string;
  /** How to make the change safely. */
  fix: string;
}

export interface Changes {
  resources: ResourceChange[];
  outputs: ValueChange[];
  /** Changes that lose data or cannot be applied. */
  destructive: Hazard[];
  /** Changes that delete data by design, which is to say shorter retention. */
  warnings: Hazard[];
  /** Whether `--accept-destructive` was given. */
  accepted: boolean;
  cost: CostChange;
}
