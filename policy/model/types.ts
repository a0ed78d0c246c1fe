import type { FargateSelector } from "../../components/aws/fargate-selectors";
import type { Duration } from "../../lib/duration";
import type { Path, Values } from "../../lib/values";

export type Level = "mandatory" | "advisory";

/** A Pulumi resource as plain data. Any part of its inputs may be `UNKNOWN`; under `plan` a secret is "[secret]". */
export interface Resource {
  urn: string;
  type: string;
  name: string;
  inputs: Values;
  /** The URNs of what it waits for. They tell what an id refers to while that id is not known. */
  dependencies?: string[];
}

/** A Kubernetes object from the program, a chart or a file. Nothing but its kind can be relied on. */
export interface KubernetesObject extends Values {
  kind: string;
}

export type Signal = "metrics" | "logs" | "traces";
export type RetentionLimits = Record<Signal, { floor: Duration; ceiling: Duration }>;

export interface Context {
  /** The environment whose configuration applies, for messages. */
  environment: string;
  retention: RetentionLimits;
  /** The whole stack. Only rules of scope "stack" can rely on it. */
  resources: Resource[];
  /** Which pods run on Fargate. Only rules of scope "stack" can rely on it. */
  fargateSelectors: FargateSelector[];
}

export interface Breach {
  /** The value and the fix, never a secret. The caller puts the resource's name in front. */
  message: string;
  /** Where in the inputs or the object, so that a file's line can be found. */
  path?: Path;
}

/** A pure rule. The pack, `plan` and `check` all call the same ones. */
export interface Rule {
  name: string;
  level: Level;
  description: string;
  /** "stack" where the verdict on one resource depends on others. */
  scope: "resource" | "stack";
  resource?(resource: Resource, context: Context): Iterable<Breach>;
  object?(object: KubernetesObject, context: Context): Iterable<Breach>;
}

export interface Violation {
  policy: string;
  level: Level;
  urn: string;
  message: string;
}
