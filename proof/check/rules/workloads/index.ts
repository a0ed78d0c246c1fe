import type { Check } from "../../../part-api/check/rule";
import { commandsOf } from "../../../part-api/rendered/commands";
import { isTestHook } from "../../../part-api/rendered/objects";
import { annotationProblems } from "./annotations";
import { autoscalerProblems } from "./autoscalers";
import { bindingProblems } from "./bindings";
import { boundProblems } from "./bounds";
import { containerProblems } from "./containers";
import { ingressProblems } from "./ingresses";
import { intervalProblems } from "./intervals";
import { jobProblems } from "./jobs";
import { formProblems } from "./load-balancers";
import { policyProblems } from "./network-policies";
import { probeProblems } from "./probes";
import { quotaProblems } from "./quotas";
import { grantProblems } from "./roles";
import { scheduleProblems } from "./schedules";
import { admissionProblems, userProblems } from "./security";
import { selectorProblems } from "./selectors";
import { serviceProblems } from "./services";
import { shutdownProblems } from "./shutdown";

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
      yield* userProblems(command, stack);
      yield* shutdownProblems(command, stack);
    }
    for (const pods of stack.pods.filter(({ replicas, owner }) => replicas > 0 && !isTestHook(owner))) {
      yield* admissionProblems(pods, stack);
      yield* annotationProblems(pods);
    }
    yield* selectorProblems(stack);
    yield* serviceProblems(context);
    for (const autoscaler of stack.ofKind("HorizontalPodAutoscaler")) yield* autoscalerProblems(autoscaler, stack);
    yield* quotaProblems(stack);
    for (const ingress of stack.ofKind("Ingress")) yield* ingressProblems(ingress, stack);
    for (const object of stack.ofKind("Ingress", "Service")) yield* formProblems(object);
    for (const policy of stack.ofKind("NetworkPolicy")) yield* policyProblems(policy, stack);
    yield* bindingProblems(stack);
    yield* grantProblems(stack);
    yield* boundProblems(stack);
    yield* intervalProblems(stack);
  },
};
