import type { Connections } from "../contracts/addresses";
import { grafanaAddress } from "../contracts/grafana-address";
import type { Site } from "../contracts/site";
import { storedElsewhere } from "./added-parts";
import type { BuiltInPart, Part, PartOptions } from "./common/part";
import type { StackOptions } from "./options";
import { PARTS } from "./parts";

/** The shared facts, and the options that each part takes its own from. */
export type StackSite = Site & StackOptions;

/** The options that a stack file and a program state alike, with what the added parts decide. */
export type Choices = Omit<
  PartOptions<StackOptions>,
  "parts" | "cluster" | "permissionsBoundary" | "transform" | "metrics"
> & {
  metrics: Pick<StackOptions["metrics"], "enabled" | "longTerm" | "store">;
};

export const BUILT_IN_PARTS: readonly BuiltInPart<StackSite>[] = PARTS;

/** Every part serves its connections whether or not it is on, and an added part's take the place of ours. */
export function connectionsOf(choices: Choices, added: readonly Part[] = []): Connections {
  const ours = BUILT_IN_PARTS.map((part) => part.connections?.(choices as StackSite));
  const served = added.flatMap(({ serves = {} }) => Object.entries(serves).filter(([, store]) => store));
  return Object.assign({}, ...ours, Object.fromEntries(served)) as Connections;
}

export function siteOf(options: StackOptions): StackSite {
  const elsewhere = storedElsewhere(options.parts, options.spoke);
  return {
    ...options,
    alerts: { ...options.alerts, grafanaUrl: grafanaAddress(options) },
    fargate: options.eks && options.fargate,
    longTermMetrics: options.metrics.longTerm !== undefined,
    storedElsewhere: elsewhere,
    connections: connectionsOf({ ...options, storedElsewhere: elsewhere }, options.parts),
  };
}

/** The parts that are off by default, and that these options turn on. Each decides that by its own options. */
export const optInPartsOn = (choices: Choices): BuiltInPart<StackSite>[] =>
  BUILT_IN_PARTS.filter(({ isOptIn, isOn }) => isOptIn && isOn?.(choices as StackSite));
