import { costChange } from "../cost/difference";
import type { Plan } from "../plan/types";
import { diffResources, diffValues } from "./diff";
import { CLUSTER, infrastructureHazards, ofType, successor } from "./infrastructure";
import { retentionWarnings } from "./retention";
import type { Baseline } from "./saved-plan";
import { hideSecrets } from "./secrets";
import { storeHazards } from "./stores";
import type { Changes } from "./types";

/**
 * A deployed cluster keeps its name when `environment` changes, because the name's prefix is in `ignoreChanges`.
 * An offline plan has no state and shows a new name, which would read as a replacement.
 */
function withKeptClusterName(before: Baseline, after: Plan): Baseline {
  let text = JSON.stringify(before);
  for (const cluster of ofType(before, CLUSTER)) {
    const id = ofType(before, "random:index/randomId:RandomId").find(({ parent }) => parent === cluster.parent);
    const [was, oldPrefix] = [cluster.inputs.name, id?.inputs.prefix];
    const prefix = id && successor(after, id)?.inputs.prefix;
    if (typeof was !== "string" || typeof oldPrefix !== "string" || typeof prefix !== "string") continue;
    const is = prefix + was.slice(oldPrefix.length);
    if (was.startsWith(oldPrefix) && /^[\w.-]+$/.test(was) && successor(after, cluster)?.inputs.name === is)
      text = text.replaceAll(was, is);
  }
  return JSON.parse(text) as Baseline;
}

export function comparePlans(saved: Baseline, plan: Plan, { accepted = false, today = new Date() } = {}): Changes {
  const before = withKeptClusterName(saved, plan);
  // As it would be saved, so that both sides have the same notion of an absent value.
  const after = JSON.parse(JSON.stringify(plan)) as Plan;
  const changes = {
    resources: diffResources(before.resources, after.resources),
    outputs: [...diffValues(before.outputs, after.outputs)],
    destructive: [...infrastructureHazards(before, after), ...storeHazards(before, after, today)],
    warnings: retentionWarnings(before, after),
    accepted,
    cost: costChange(saved.cost, plan.cost),
  };
  return hideSecrets(changes, [...before.resources, ...after.resources]);
}
