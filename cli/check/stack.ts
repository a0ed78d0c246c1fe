import { textAt } from "../../policy/data";
import { DEFAULT_KUBERNETES_VERSION } from "../../components/aws/cluster";
import { type PlannedRelease, releasesOf } from "../helm/releases";
import type { Renderer } from "../helm/renderer";
import { ChartError } from "../helm/template";
import type { Plan } from "../plan/types";
import type { Finding } from "./findings";
import { type RenderedRelease, RenderedStack } from "./model/stack";
import { type Check, type CheckContext, error } from "./rule";

export interface StackCheck {
  plan: Plan;
  stated: CheckContext["stated"];
  renderer: Renderer;
  checks: Check[];
  progress?(step: string): void;
}

function kubernetesVersionOf({ resources }: Plan): string {
  return (
    textAt(resources.find(({ type }) => type === "eks:index:Cluster")?.inputs, ["version"]) ??
    DEFAULT_KUBERNETES_VERSION
  );
}

function chartFailure({ name, chart, version }: PlannedRelease, { message }: ChartError): Finding {
  const cause = message
    .replace(/^Error: /, "")
    // A failure inside `tpl` quotes the whole value, which may hold a credential.
    .replace(/(execution for|parse template) "(?:\\.|[^"\\])*"/g, "$1 a value")
    .replace(/\s*Use --debug flag.*/s, "");
  return {
    check: "render",
    ...error(
      `Release ${name}`,
      `The chart ${chart} ${version} refuses its values: ${cause}`,
      `Correct helmValues.${name}.`,
    ),
  };
}

/** Renders every release and runs the checks on the whole. */
export async function checkStack({
  plan,
  stated,
  renderer,
  checks,
  progress,
}: StackCheck): Promise<{ stack: RenderedStack; findings: Finding[] }> {
  const kubernetesVersion = kubernetesVersionOf(plan);
  const planned = releasesOf(plan.resources);
  let finished = 0;
  const outcomes = await Promise.all(
    planned.map(async (release): Promise<RenderedRelease | Finding> => {
      try {
        return { ...release, ...(await renderer.render(release, kubernetesVersion)) };
      } catch (cause) {
        if (cause instanceof ChartError) return chartFailure(release, cause);
        throw cause;
      } finally {
        progress?.(`Rendered ${++finished} of ${planned.length} releases`);
      }
    }),
  );
  const stack = new RenderedStack(
    plan,
    outcomes.filter((outcome) => "chart" in outcome),
  );
  const findings = outcomes.filter((outcome) => "check" in outcome);
  // With a release missing, all that refers to it would be reported too, and bury the cause.
  if (findings.length > 0) return { stack, findings };

  for (const { name, run } of checks) {
    progress?.(`Checking ${name}`);
    for (const problem of await run({ stack, kubernetesVersion, stated, renderer }))
      findings.push({ check: name, ...problem });
  }
  return { stack, findings: [...new Map(findings.map((finding) => [JSON.stringify(finding), finding])).values()] };
}
