import type { Plan } from "./recording/types";

export type { Proof } from "./check/summary";
export type { Changes } from "./part-api/against/types";
export type { Finding } from "./part-api/check/findings";
export type { TestReport } from "./rule-tests/run";
export type { SmokeReport, SmokeRequest } from "./part-api/smoke/types";
export type { Cost, Plan } from "./recording/types";

/** Loads a function at its first call, so that no caller waits for the SDKs and parsers that only others need. */
function lazy<Args extends unknown[], Result>(
  load: () => Promise<(...args: Args) => Result>,
): (...args: Args) => Promise<Awaited<Result>> {
  return async (...args): Promise<Awaited<Result>> => await (await load())(...args);
}

/** Runs any Pulumi program with no cloud, then judges and prices it. Pulumi's runtime is global, so run one at a time. */
export const plan = lazy(async () => (await import("./runner/plan.js")).planProgram);
/** What changed between two plans, and which of that loses data. It renders charts where Helm and the cache have them. */
export const against = lazy(async () => (await import("./against/render.js")).compareWithCharts);
export const cost = lazy(async () => (await import("./cost/estimate.js")).estimateCost);
/** Renders a plan's charts, and checks that the whole will work. */
export const check = lazy(async () => (await import("./check/stack.js")).checkPlan);
export const checkManifests = lazy(async () => (await import("./manifests/together.js")).checkTogether);
/** Runs promtool's unit tests on rules, and says who is told of an alert. */
export const test = lazy(async () => (await import("./rule-tests/run.js")).testRules);
/** Sends telemetry through a live stack. It takes SIGINT, SIGTERM and SIGHUP while it runs, to clean up. */
export const smoke = lazy(async () => (await import("./smoke/run.js")).runSmoke);

export const readSavedPlan = lazy(async () => (await import("./against/saved-plan.js")).readSavedPlan);
/** A plan as it may be printed or saved. */
export const printable = lazy(async () => (await import("./recording/masking.js")).printable<Plan>);

/** The same proofs for a stack file: of this project, or of the one whose Pulumi.yaml is in the folder. */
export const stacks = {
  plan: lazy(async () => (await import("./stack-files/plan.js")).planStack),
  check: lazy(async () => (await import("./stack-files/check.js")).checkStackFile),
  checkManifests: lazy(async () => (await import("./stack-files/manifests.js")).checkBesideStack),
  test: lazy(async () => (await import("./stack-files/test.js")).testStack),
  smoke: lazy(async () => (await import("./stack-files/smoke.js")).smokeStack),
  /** The folder of that project's own policy pack, if it has one. */
  packFolder: lazy(async () => (await import("./runner/project.js")).findPackFolder),
};
