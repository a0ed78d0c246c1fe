import type { Settings } from "../../infra/settings/resolve";
import type { Renderer } from "../helm/renderer";
import type { Finding } from "./findings";
import { describe, type StackObject } from "./model/objects";
import type { RenderedStack } from "./model/stack";

export interface CheckContext {
  stack: RenderedStack;
  kubernetesVersion: string;
  /** The only settings a rule may read: which keys the user overrode, what they bring, and what they leave out. */
  stated: Pick<Settings, "helmValues" | "external"> &
    Partial<Pick<Settings, "mirrors" | "existing" | "local" | "install" | "metrics">>;
  renderer: Renderer;
}

export type Problem = Omit<Finding, "check"> & Partial<Pick<Finding, "check">>;

/** One subject of `check`. It judges the rendered objects, since an override can undo any setting. */
export interface Check {
  name: string;
  run(context: CheckContext): Iterable<Problem> | Promise<Iterable<Problem>>;
}

const problem =
  (level: Finding["level"]) =>
  (object: StackObject | string, message: string, fix: string): Problem => ({
    level,
    object: typeof object === "string" ? object : describe(object),
    message,
    fix,
  });

/** Something that will not work. */
export const error = problem("error");
/** Something that may not work, or that cannot be judged offline. */
export const warning = problem("warning");
