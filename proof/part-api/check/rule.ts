import { DECLARED } from "../../../components/contracts/declared";
import type { mirroredImage } from "../../../components/helm/mirrors";
import { mapAt } from "../../../lib/tree";
import type { Values } from "../../../lib/values";
import type { Retention } from "../../../policy/effective";
import type { PlannedRelease } from "../../helm/releases";
import type { Renderer } from "../../helm/renderer";
import type { Process } from "../rendered/configs";
import { describe, type StackObject } from "../rendered/objects";
import type { RenderedStack } from "../rendered/stack";
import type { Finding } from "./findings";
import type { Flow } from "./flow";
import type { Need } from "./needs";
import type { Permission } from "./permissions";
import type { Reading } from "./readings";
import type { Validation } from "./validation";

type ExternalList =
  | "secrets"
  | "configMaps"
  | "serviceAccounts"
  | "storageClasses"
  | "claims"
  | "deployments"
  | "priorityClasses"
  | "services"
  | "ingressClasses"
  | "dataSources";

/** Names findings that the user has read and accepts. */
export interface Silence {
  check: string;
  object: string;
  message?: string;
  reason: string;
}

/** The only settings a rule may read: which keys the user overrode, what they bring, and what they leave out. */
export interface Stated {
  helmValues?: Values;
  /** The program is the user's, and so is every value of its releases. */
  ownValues?: boolean;
  /** The objects are only some of those in the cluster, so one that is not among them may well exist. */
  isPartial?: boolean;
  check?: { silence?: Silence[] };
  external?: Partial<Record<ExternalList, string[]>>;
  mirrors?: Parameters<typeof mirroredImage>[1];
  existing?: { cluster?: { fargate?: boolean; compute?: string } };
  local?: object;
  install?: { metricsServer?: boolean; metricsAdapter?: boolean };
  metrics?: { enabled?: boolean };
}

/** A team may install its own release under the name of one that is off by default. */
const IN_OUR_COMPONENT = /eks-observability:(observability|aws):/;

/** Whether the user wrote all of a release's values: in a program of their own, or for a release that they added to ours. */
export const isOwnRelease = ({ ownValues }: Stated, { name, urn }: Pick<PlannedRelease, "name" | "urn">): boolean =>
  ownValues ?? !(DECLARED.releases.includes(name) && IN_OUR_COMPONENT.test(urn));

/** What the user wrote for a release. */
export const overridesOf = (stated: Stated, release: PlannedRelease): Values =>
  isOwnRelease(stated, release) ? release.values : mapAt(stated.helmValues, [release.name]);

export interface CheckContext {
  stack: RenderedStack;
  kubernetesVersion: string;
  stated: Stated;
  renderer: Renderer;
  parts: PartChecks[];
}

/** The checks to which a part can add rules of its own. */
type Subject = "configs" | "stores" | "references" | "monitors" | "memory" | "queries" | "exposure";

export interface PartChecks extends Partial<Record<Subject, (stack: RenderedStack) => Iterable<Problem>>> {
  /** Its pods that call AWS, for `identity`. */
  needs?(stack: RenderedStack): Iterable<Need>;
  /** What its configuration asks of the Kubernetes API. */
  permissions?(stack: RenderedStack): Iterable<Permission>;
  /** The variables and files that its configuration reads. */
  readings?(stack: RenderedStack): Iterable<Reading>;
  /** How its own program can judge its configuration. */
  validations?(stack: RenderedStack): Iterable<Validation>;
  /** Where its configuration sends data, for the checks of traffic. */
  flows?(stack: RenderedStack): Iterable<Flow>;
  /** Each process that deletes old data, with what it keeps as rendered. */
  retention?(stack: RenderedStack): [Process, Retention][];
}

export const partProblems = (subject: Subject, { parts, stack }: Pick<CheckContext, "parts" | "stack">): Problem[] =>
  parts.flatMap((part) => [...(part[subject]?.(stack) ?? [])]);

export const validationsOf = ({ parts, stack }: Pick<CheckContext, "parts" | "stack">): Validation[] =>
  parts.flatMap((part) => [...(part.validations?.(stack) ?? [])]);

export interface Problem extends Omit<Finding, "check">, Partial<Pick<Finding, "check">> {
  /** The object, such as `Secret shop/db`, whose absence is the whole fault. In a partial view that is none. */
  absent?: string;
}

/** One subject of `check`. It judges the rendered objects, since an override can undo any setting. */
export interface Check {
  name: string;
  /**
   * How `--manifests` treats it, if not as a stack does. "done": it has run on each object, where it can name a line.
   * "blind": it needs a plan, or all that the cluster holds. "advice": it refuses what works, so it only warns.
   */
  onFiles?: "done" | "blind" | "advice";
  /** Whether its findings stand on objects that are in the cluster already, too. */
  reportsNeighbours?: boolean;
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
