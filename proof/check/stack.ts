import { DEFAULT_KUBERNETES_VERSION } from "../../components/aws/cluster";
import { KUBE_PROMETHEUS_STACK_CHART } from "../../components/observability/metrics/chart";
import { textAt } from "../../lib/tree";
import { isOpaque } from "../../lib/unknowns";
import { HELM_TYPES } from "../../policy/effective";
import { type ChartSource, findHelm, locateCharts } from "../helm/locate";
import { type PlannedRelease, releasesOf } from "../helm/releases";
import { Renderer } from "../helm/renderer";
import { ChartError } from "../helm/template";
import { faultyObjects, type Finding } from "../part-api/check/findings";
import { type CheckContext, error, isOwnRelease, overridesOf, type Stated, warning } from "../part-api/check/rule";
import { describe } from "../part-api/rendered/objects";
import { type RenderedRelease, RenderedStack } from "../part-api/rendered/stack";
import { partChecks } from "../parts";
import { maskerOf } from "../recording/masking";
import { declaresNothing, NOTHING_DECLARED, ofType, type Plan } from "../recording/types";
import { type Aside, awaitingShare, judgeShare, type Share } from "./aside";
import { withListFindings } from "./lists";
import { writeRendered } from "./out";
import { OUTLINE_NOTE, outlineBeside } from "./neighbours";
import { dryRun } from "./real/dry-run";
import { CHECKS } from "./rules";
import { plansCluster } from "./rules/references/existence";
import { judgeAmong, type Judging } from "./run";
import { withSilences } from "./silences";
import { type Proof, summarize } from "./summary";

export interface CheckRequest {
  plan: Plan;
  stated?: Stated;
  charts?: ChartSource;
  /** Where to write the rendered objects. */
  out?: string;
  /** Validate with the deployed images, in Docker. */
  images?: boolean;
  /** The kubectl context in which to dry-run every object. */
  context?: string;
  /** One from an earlier check, which renders no release twice. */
  renderer?: Renderer;
  /** The plan without the user's lists, which shows what those lists replace. */
  planWithoutLists?(): Promise<Plan>;
  progress?(step: string): void;
}

export interface CheckResult {
  stack: RenderedStack;
  findings: Finding[];
  /** Absent if a chart could not be rendered. */
  proof?: Proof;
}

type StackCheck = Pick<CheckRequest, "plan" | "stated"> & Judging & { renderer: Renderer };

function kubernetesVersionOf({ resources }: Plan): string {
  const [cluster] = ofType(resources, "eks:index:Cluster");
  return textAt(cluster?.inputs, ["version"]) ?? DEFAULT_KUBERNETES_VERSION;
}

function chartFailure({ name, urn, chart, version }: PlannedRelease, { message }: ChartError, stated: Stated): Finding {
  const cause = message
    .replace(/^Error: /, "")
    // A failure inside `tpl` quotes the whole value, which may hold a credential.
    .replace(/(execution for|parse template) "(?:\\.|[^"\\])*"/g, "$1 a value")
    .replace(/\s*Use --debug flag.*/s, "");
  const problem = `The chart ${chart} ${version} refuses its values: ${cause}`;
  return {
    check: "render",
    ...error(
      `Release ${name}`,
      problem,
      isOwnRelease(stated, { name, urn }) ? "Correct its values." : `Correct helmValues.${name}.`,
    ),
  };
}

/** Renders every release. Each finding is of a chart that refuses its values, and is left out of the stack. */
export async function renderStack({
  plan,
  stated = {},
  renderer,
  progress,
}: Omit<StackCheck, "checks">): Promise<CheckResult> {
  const kubernetesVersion = kubernetesVersionOf(plan);
  const planned = releasesOf(plan.resources);
  // It takes longest to render and to parse, so it must not be left for last. Its failure is reported below.
  const slowest = planned.find(({ chart }) => chart === KUBE_PROMETHEUS_STACK_CHART.chart);
  if (slowest) renderer.render(slowest, kubernetesVersion).catch(() => undefined);
  let finished = 0;
  const outcomes = await Promise.all(
    planned.map(async (release): Promise<RenderedRelease | Finding> => {
      try {
        return { ...release, ...(await renderer.render(release, kubernetesVersion)) };
      } catch (cause) {
        if (cause instanceof ChartError) return chartFailure(release, cause, stated);
        throw cause;
      } finally {
        progress?.(`Rendered ${++finished} of ${planned.length} releases`);
      }
    }),
  );
  const rendered = outcomes.filter((outcome) => "chart" in outcome);
  return { stack: new RenderedStack(plan, rendered), findings: outcomes.filter((outcome) => "check" in outcome) };
}

/** Renders every release and runs the checks on the whole. A team's own program is judged beside an outline of our stack. */
export async function checkStack(
  request: StackCheck,
): Promise<CheckResult & { context?: CheckContext; notJudged?: string[] }> {
  const { plan, stated = {}, renderer } = request;
  const { stack, findings: refusals } = await renderStack(request);
  // With a release missing, all that refers to it would be reported too, and bury the cause.
  if (refusals.length > 0) return { stack, findings: refusals };

  const context = { stack, kubernetesVersion: kubernetesVersionOf(plan), stated, renderer, parts: await partChecks() };
  const { definitions = [], objects = [] } = stated.ownValues && !plansCluster(stack) ? outlineBeside(stack) : {};
  const defined = { ...context, stack: stack.with(definitions) };
  const { findings } = await judgeAmong(defined, { objects, areAssumed: true }, request);
  return { stack, context, findings, notJudged: objects.length > 0 ? [OUTLINE_NOTE] : [] };
}

/** Warns of the charts' values and the YAML files that a plan does not show. */
function unseen({ stack, resources }: Plan): Finding[] {
  if (declaresNothing(resources))
    return [{ check: "render", ...warning(`Stack ${stack}`, NOTHING_DECLARED.message, NOTHING_DECLARED.fix) }];
  return resources.flatMap(({ type, name, inputs }) => {
    const isChart = HELM_TYPES.includes(type);
    if (isChart ? !isOpaque(inputs.values) : !/^kubernetes:(yaml\/v2|kustomize)/.test(type)) return [];
    const fix = isChart ? "Make only single values depend on outputs or secrets." : "Check its files with --manifests.";
    const cause = isChart
      ? "Its values as a whole are secret or not known before up, so it was judged without them."
      : "Only the provider reads its objects, so they were not judged.";
    return { check: "render", ...warning(`${type.split(":").at(-1)} ${name}`, cause, fix) };
  });
}

/** Finds Helm and the charts, runs every check on a plan, and asks the real programs that are at hand. */
export async function checkPlan(request: CheckRequest, helm = findHelm(), aside?: Aside): Promise<CheckResult> {
  const { plan, stated = {}, charts = {}, out, images, progress } = request;
  const renderer =
    request.renderer ?? new Renderer(helm, await locateCharts(helm, releasesOf(plan.resources), charts, progress));
  let judging: Promise<Share> | undefined;
  const shareOf = (stack: RenderedStack): Promise<Share> => (judging ??= aside?.(stack) ?? judgeShare(stack, images));
  // Its failure is reported where it is awaited.
  const onRendered = (stack: RenderedStack): void => void shareOf(stack).catch(() => undefined);
  const checks = awaitingShare(CHECKS, shareOf);
  const {
    stack,
    context,
    notJudged = [],
    findings: found,
  } = await checkStack({ ...request, renderer, checks, onRendered });
  const masked = maskerOf(plan);
  const summary = context && summarize(context);
  if (out !== undefined) writeRendered(out, stack, summary?.flows ?? [], masked);
  const findings = await withListFindings(found, {
    plan,
    renderer,
    planWithoutLists: request.planWithoutLists,
    overridesOf: (release) => overridesOf(stated, release),
    isOwn: (release) => isOwnRelease(stated, release),
    findingsIn: async (other) => (await checkStack({ plan: other, stated, renderer, checks: CHECKS })).findings,
  });
  if (!summary) return { stack, findings: masked(findings) };

  const faulty = faultyObjects(found);
  const { validated } = await shareOf(stack);
  const refusals = validated.findings.filter(({ object }) => !faulty.has(object));
  const sound = stack.objects.filter((object) => !faulty.has(describe(object)));
  const live = request.context === undefined ? undefined : await dryRun(sound, request.context);
  const all = [...findings, ...unseen(plan), ...refusals, ...(live?.findings ?? [])];
  const { findings: standing, silenced } = masked(withSilences(all, stack.objects, stated.check?.silence));
  return {
    stack,
    findings: standing,
    proof: { ...summary, validators: validated.runs, dryRun: live?.run, silenced, notJudged },
  };
}
