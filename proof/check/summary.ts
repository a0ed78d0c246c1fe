import { mapsAt } from "../../lib/tree";
import type { Flow } from "../part-api/check/flow";
import type { CheckContext } from "../part-api/check/rule";
import type { DryRun } from "./real/dry-run";
import type { ValidatorRun } from "./real/validators";
import { type Room, roomLeft } from "./rules/scheduling/room";
import { leavingFlows, routesOf } from "./rules/traffic/routes";
import type { Silenced } from "./silences";

/** What a run covered. The JSON of `check` has it as `proof`. */
export interface Proof {
  /** How many of each the checks judged. */
  counts: Record<"objects" | "workloads" | "addresses" | "monitors" | "ruleGroups", number>;
  validators: ValidatorRun[];
  dryRun?: DryRun;
  /** Absent where the stack does not make the nodes, or their size is not known. */
  room?: Room;
  flows: { from: string; to: string; what: string }[];
  /** The findings that were set aside, each with its reason. */
  silenced: Silenced[];
  /** What the run could not see. */
  notJudged: string[];
}

function arrows(flow: Flow, targets: string[]): Proof["flows"] {
  const { protocol, signal, senders } = flow;
  if (!protocol || protocol === "API calls") return [];
  return senders.flatMap(({ name }) => targets.map((to) => ({ from: name, to, what: signal ?? protocol })));
}

export function summarize(context: CheckContext): Pick<Proof, "counts" | "room" | "flows"> {
  const { stack } = context;
  const routes = routesOf(context).filter((route) => "targets" in route);
  const flows = [
    ...routes.flatMap(({ flow, targets }) =>
      arrows(
        flow,
        targets.map(({ pods }) => pods.name),
      ),
    ),
    ...leavingFlows(context).flatMap((flow) => {
      const isSecret = typeof flow.source !== "string" && flow.source.kind === "Secret";
      return arrows(flow, [isSecret ? "outside the stack" : flow.address.host]);
    }),
  ];
  return {
    counts: {
      objects: stack.objects.length,
      workloads: stack.pods.filter(({ replicas }) => replicas > 0).length,
      addresses: routes.length,
      monitors: stack.ofKind("ServiceMonitor", "PodMonitor", "Probe", "ScrapeConfig").length,
      ruleGroups: stack.ofKind("PrometheusRule").flatMap(({ body }) => mapsAt(body, ["spec", "groups"])).length,
    },
    room: roomLeft(stack),
    flows: [...new Map(flows.map((arrow) => [JSON.stringify(arrow), arrow])).values()],
  };
}
