import type { Check } from "../../rule";
import { lokiProblems } from "./loki";
import { metricsProblems } from "./metrics";
import { retentionProblems } from "./retention";
import { tempoProblems } from "./tempo";
import { workloadProblems } from "./workloads";

/** Each store runs, can take writes, and keeps its data for as long as it should. */
export const stores: Check = {
  name: "stores",
  run: ({ stack, stated }) => [
    ...workloadProblems(stack, stated.metrics?.enabled !== false),
    ...[lokiProblems, tempoProblems, metricsProblems, retentionProblems].flatMap((rule) => [...rule(stack)]),
  ],
};
