import type { Check } from "../../../part-api/check/rule";
import { commandsOf } from "../../../part-api/rendered/commands";
import { autoscalerProblems } from "./autoscalers";
import { bindingProblems } from "./bindings";
import { containerProblems } from "./containers";
import { ingressProblems } from "./ingresses";
import { jobProblems } from "./jobs";
import { probeProblems } from "./probes";
import { quotaProblems } from "./quotas";
import { scheduleProblems } from "./schedules";
import { selectorProblems } from "./selectors";
import { serviceProblems } from "./services";

/** Objects that the API server accepts, and that cannot do what they say. What an object leaves unsaid is not judged. */
export const workloads: Check = {
  name: "workloads",
  *run(context) {
    const { stack } = context;
    for (const cronJob of stack.ofKind("CronJob")) yield* scheduleProblems(cronJob);
    for (const command of commandsOf(stack)) {
      yield* jobProblems(command);
      yield* containerProblems(command);
      yield* probeProblems(command, stack);
    }
    yield* selectorProblems(stack);
    yield* serviceProblems(context);
    for (const autoscaler of stack.ofKind("HorizontalPodAutoscaler")) yield* autoscalerProblems(autoscaler, stack);
    yield* quotaProblems(stack);
    for (const ingress of stack.ofKind("Ingress")) yield* ingressProblems(ingress);
    yield* bindingProblems(stack);
  },
};
