import { z } from "zod";
import { selectorMatches } from "../../components/aws/fargate-selectors";
import { DEMO_APPS, DEMO_FARGATE_PROFILE, DEMO_NAMESPACE, demoLabels } from "../../components/workloads/demo/placement";
import { retentionProblem } from "../../components/workloads/slo/problems";
import { flag } from "./fields";
import type { Problem } from "./problems";
import type { Settings } from "./resolve";

export const demo = z.strictObject({
  enabled: flag.optional().describe("Runs two small services that give every dashboard data. Default: false."),
});

export function* demoConflicts({ demo, fargate }: Settings): Generator<Problem & { needs: string[] }> {
  const index = fargate.profiles.findIndex(({ name }) => name === DEMO_FARGATE_PROFILE.name);
  if (!demo?.enabled || index < 0) return;
  const message = "is the name of the demo's own profile. Rename it, or set demo.enabled to false.";
  yield { needs: ["demo"], path: ["fargate", "profiles", index, "name"], message };
}

export function* demoWarnings({ demo, fargate, metrics, retention }: Settings): Generator<string> {
  if (!demo?.enabled) return;
  for (const { name, selectors } of fargate.profiles) {
    const taken = [DEMO_APPS.backend, DEMO_APPS.traffic].filter((app) =>
      selectors.some((selector) => selectorMatches(selector, DEMO_NAMESPACE, demoLabels(app))),
    );
    if (taken.length > 0)
      yield `The Fargate profile "${name}" also takes ${taken.join(" and ")}, at a cost. Narrow it to keep the demo's pods on EC2.`;
  }
  if (metrics?.annotatedPods === false)
    yield "The demo is not scraped, and cannot scale on its request rate, while metrics.annotatedPods is false.";
  if (retention?.metrics && retentionProblem(retention.metrics))
    yield "The demo has no SLO while retention.metrics is under 1d.";
}
