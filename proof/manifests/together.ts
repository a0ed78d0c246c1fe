// `check --manifests`: each object alone, and then the stack's own checks on the objects together.
import { DEFAULT_KUBERNETES_VERSION } from "../../components/aws/cluster";
import { mapsIn } from "../../lib/tree";
import { firstFew } from "../../lib/wording";
import { monitorsItself, OUTLINE_NOTE, outlineBeside } from "../check/neighbours";
import { Answers } from "../check/real/answers";
import { runValidators } from "../check/real/validators";
import { CHECKS } from "../check/rules";
import { judgeAmong, type Judged } from "../check/run";
import { type Silenced, withSilences } from "../check/silences";
import { noCost } from "../cost/estimate";
import { Renderer } from "../helm/renderer";
import { faultyObjects, type Finding } from "../part-api/check/findings";
import { type CheckContext, type Stated, validationsOf } from "../part-api/check/rule";
import { describe, type StackObject } from "../part-api/rendered/objects";
import { RenderedStack } from "../part-api/rendered/stack";
import { partChecks } from "../parts";
import type { Plan } from "../recording/types";
import type { PolicyChoice } from "../runner/policy";
import { judgeEach, type ManifestResult, readAll } from "./check";
import { type Group, groupsOf } from "./groups";
import type { Manifest } from "./objects";
import { unknownKinds } from "./validity";

export interface ManifestChoice extends PolicyChoice {
  exclude?: string[];
  /** The settings of the stack that the files are deployed beside. */
  stated?: Stated;
  /** That stack's objects. Default: an outline of a stack with the default settings. */
  neighbours?: StackObject[];
}

export interface CheckedManifests extends ManifestResult {
  silenced: Silenced[];
  /** What the files name and do not hold, and whatever else no rule could see. */
  notJudged: string[];
}

const NO_PLAN: Plan = { stack: "", resources: [], outputs: {}, violations: [], cost: noCost() };

export const stackOfObjects = (objects: StackObject[]): RenderedStack => new RenderedStack(NO_PLAN, [], objects);

/** A finding names no field, but one about a rule names that. */
function lineOf({ message }: Finding, manifest: Manifest): number {
  const name = /\b(?:rule|alert) (\S+)/.exec(message)?.[1];
  const [path] = [...mapsIn(manifest.object)].find(([, { alert, record }]) => name && (alert ?? record) === name) ?? [];
  return manifest.lineOf(path);
}

async function judgeGroup(
  group: Group,
  { stated, neighbours }: ManifestChoice,
  answers: Answers,
): Promise<Judged & { isOutlined: boolean }> {
  const stack = stackOfObjects([...group.keys()]);
  const context: CheckContext = {
    stack,
    kubernetesVersion: DEFAULT_KUBERNETES_VERSION,
    stated: { external: stated?.external, ownValues: true, isPartial: true },
    // There is no release to render.
    renderer: new Renderer("helm", () => ""),
    parts: await partChecks(),
  };
  const objects = neighbours && !monitorsItself(stack) ? neighbours : outlineBeside(stack).objects;
  const checks = CHECKS.filter(({ onFiles }) => onFiles !== "done" && onFiles !== "blind");
  const { findings, absent } = await judgeAmong(context, { objects, areAssumed: !neighbours }, { checks });

  // The stack's Prometheus says which promtool counts.
  const withServer = stack.with(objects.filter(({ kind }) => kind === "Prometheus"));
  const validated = await runValidators(validationsOf({ ...context, stack: withServer }), false, answers);
  const faulty = faultyObjects(findings);
  const refusals = validated.findings.filter(({ object }) => !faulty.has(object));
  const advice = checks.flatMap(({ name, onFiles }) => (onFiles === "advice" ? name : []));
  const manifests = new Map([...group].map(([object, manifest]) => [describe(object), manifest]));
  const located = (finding: Finding): Finding => {
    const manifest = manifests.get(finding.object);
    const level = advice.includes(finding.check) ? "warning" : finding.level;
    return { ...finding, level, ...(manifest && { file: manifest.file, line: lineOf(finding, manifest) }) };
  };
  return { findings: [...findings, ...refusals].map(located), absent, isOutlined: !neighbours && objects.length > 0 };
}

export async function checkTogether(
  paths: string[],
  plan?: Plan,
  choice: ManifestChoice = {},
): Promise<CheckedManifests> {
  const read = readAll(paths, choice.exclude ?? []);
  const alone = judgeEach(read, plan, choice);
  const groups = groupsOf(read.manifests);
  const answers = new Answers();
  const judged = [];
  for (const group of groups) judged.push(await judgeGroup(group, choice, answers));

  const absent = [...new Set(judged.flatMap((one) => one.absent))];
  const kinds = unknownKinds(read.manifests);
  const notJudged = [
    ...(kinds.length > 0 ? [`No schema is known for ${firstFew(kinds, 8)}. Add their CRDs to the files.`] : []),
    ...(absent.length > 0 ? [`The files name these and do not hold them: ${firstFew(absent, 8)}.`] : []),
    ...(groups.length > 1
      ? ["The files hold some objects twice, so they were compared only within a folder or a file."]
      : []),
    ...(judged.some(({ isOutlined }) => isOutlined) ? [OUTLINE_NOTE] : []),
    "Stores, nodes, permissions, IAM roles and load balancers are judged only in a stack.",
  ];
  const findings = [...alone.findings, ...judged.flatMap((one) => one.findings)];
  const objects = groups.flatMap((group) => [...group.keys()]);
  return { ...alone, ...withSilences(findings, objects, choice.stated?.check?.silence), notJudged };
}
