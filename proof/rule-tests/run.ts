// `test`: promtool's unit tests on a stack's rules, and who is told of an alert.
import { InputError } from "../../lib/input-error";
import { type Labels, mapsAt, textAt } from "../../lib/tree";
import { defaultOutline } from "../check/rules/schemas/outline";
import { excludedBy } from "../check/rules/monitors";
import { readAll } from "../manifests/check";
import { groupsOf } from "../manifests/groups";
import { stackOfObjects } from "../manifests/together";
import { rulesIn } from "../part-api/rendered/configs";
import type { StackObject } from "../part-api/rendered/objects";
import type { RenderedStack } from "../part-api/rendered/stack";
import { maskerOf } from "../recording/masking";
import { type Audience, audienceOf, baseConfigOf, meansOf } from "./audience";
import { type FileResult, promtoolRunner, runFiles } from "./promtool";
import { readTestFile } from "./test-file";

export interface TestRequest {
  /** promtool's unit-test files. */
  files: string[];
  /** Manifests whose rules and routes count too. */
  manifests?: string[];
  /** The labels of each alert to route. */
  alerts?: Labels[];
  /** Run promtool from the deployed image, in Docker. */
  images?: boolean;
}

export interface TestReport {
  passed: boolean;
  /** How many alerting and recording rules the files were run against. */
  rules: number;
  files: FileResult[];
  alerts: Audience[];
  notes: string[];
}

function manifestObjects(paths: string[], notes: string[]): StackObject[] {
  if (paths.length === 0) return [];
  const { manifests, skipped } = readAll(paths, []);
  notes.push(...skipped.map(({ reason }) => reason));
  const [group = new Map(), other] = groupsOf(
    manifests.filter(({ object }) => /^(PrometheusRule|AlertmanagerConfig)$/.test(object.kind)),
  );
  if (other) throw new InputError("--manifests holds two rules or routes of one name. Give only the variant to test.");
  return [...group.keys()];
}

const imageOf = (server: StackObject | undefined): string | undefined =>
  textAt((server ?? defaultOutline().objects.find(({ kind }) => kind === "Prometheus"))?.body, ["spec", "image"]);

/** `render` gives the stack, and is called once the files are known to be sound. Without it, only manifests count. */
export async function testRules(
  request: TestRequest,
  render = async (): Promise<RenderedStack> => stackOfObjects([]),
): Promise<TestReport> {
  const notes: string[] = [];
  const files = new Map(request.files.map((file) => [file, readTestFile(file)]));
  for (const [file, { namesRules }] of files)
    if (namesRules)
      notes.push(`The rule_files of ${file} were not read. Remove them, or give those rules with --manifests.`);
  const given = manifestObjects(request.manifests ?? [], notes);
  const rendered = await render();
  const stack = rendered.with(given.filter(({ kind, namespace, name }) => !rendered.find(kind, namespace, name)));

  const [server] = stack.ofKind("Prometheus");
  const rules = stack.ofKind("PrometheusRule").filter((rule) => !server || !excludedBy(stack, server, "rule", rule));
  if (files.size > 0 && rules.length === 0)
    throw new InputError("There is no PrometheusRule to test. Name a stack that has metrics, or add --manifests PATH.");
  const results =
    files.size > 0 ? await runFiles(promtoolRunner(request.images ? imageOf(server) : undefined), rules, files) : [];

  const alerts = (request.alerts ?? []).map((labels) => audienceOf(stack, rules, labels));
  if (alerts.length > 0 && baseConfigOf(stack) === undefined)
    notes.push("The stack's own routes are not known here. They may tell more people than those listed.");
  else if (alerts.length > 0 && !mapsAt(baseConfigOf(stack), ["receivers"]).some((one) => meansOf(one).length > 0))
    notes.push("The stack has no receiver. Add one under notifications.receivers.");
  return maskerOf(stack.plan)({
    passed: results.every(({ passed }) => passed),
    rules: rules.flatMap(({ body }) => rulesIn(body.spec)).length,
    files: results,
    alerts,
    notes,
  });
}
