import { InputError } from "../../lib/input-error";
import type { PolicyConfig } from "../../policy/config";
import { evaluateObject } from "../../policy/evaluate";
import type { Violation } from "../../policy/model/types";
import { type Finding, objectName, policyFinding } from "../part-api/check/findings";
import { policyOf } from "../part-api/tier";
import type { Plan } from "../recording/types";
import { chosenPolicy, type PolicyChoice } from "../runner/policy";
import { manifestFiles } from "./files";
import { type Manifest, readManifests } from "./objects";
import { validityFindings } from "./validity";

export interface ManifestResult {
  /** Those that were read. */
  files: number;
  objects: number;
  /** In place of a URN, each has its `file:line`. */
  violations: Violation[];
  findings: Finding[];
  /** What they were judged by. */
  policy: PolicyConfig;
  /** The Helm charts and the unreadable files in the folders, each with why it was not judged. */
  skipped: { path: string; reason: string }[];
}

/** Reads every file before it gives up, so that one run lists all that cannot be read. */
export function readAll(
  paths: string[],
  exclude: string[],
): Pick<ManifestResult, "files" | "skipped"> & { manifests: Manifest[] } {
  const { files, charts } = manifestFiles(paths, exclude);
  const skipped = charts.map((path) => ({
    path,
    reason: `${path} is a Helm chart. Check the output of helm template.`,
  }));
  let isRefused = false;
  const manifests = files.flatMap((file) => {
    try {
      return readManifests(file);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      isRefused ||= file.named;
      skipped.push({ path: file.path, reason: error.message });
      return [];
    }
  });
  const reasons = skipped.map(({ reason }) => reason);
  if (isRefused) throw new InputError(reasons.join("\n"));
  if (manifests.length === 0) {
    const where = paths.map((path) => (path === "-" ? "standard input" : path)).join(", ");
    throw new InputError(
      [...reasons, `No Kubernetes object is in ${where}. Check the path, or the command that feeds it.`].join("\n"),
    );
  }
  return { files: files.length + charts.length - skipped.length, manifests, skipped };
}

/** Applies the per-object rules to files. A plan brings its Fargate profiles, and its own limits in place of `choice`. */
export function checkManifests(
  paths: string[],
  plan?: Plan,
  choice: PolicyChoice & { exclude?: string[] } = {},
): ManifestResult {
  return judgeEach(readAll(paths, choice.exclude ?? []), plan, choice);
}

export function judgeEach(
  { files, manifests, skipped }: ReturnType<typeof readAll>,
  plan: Plan | undefined,
  choice: PolicyChoice,
): ManifestResult {
  const config = plan ? policyOf(plan) : chosenPolicy(undefined, undefined, choice);
  const result: ManifestResult = {
    files,
    objects: manifests.length,
    violations: [],
    findings: [],
    policy: config,
    skipped,
  };
  const invalid = validityFindings(manifests);
  for (const manifest of manifests) {
    const { object, file, lineOf } = manifest;
    const violations = evaluateObject(object, config, { resources: plan?.resources });
    for (const { policy, level, message, path } of violations) {
      const line = lineOf(path);
      result.violations.push({ policy, level, urn: `${file}:${line}`, message });
      result.findings.push({ ...policyFinding({ policy, level, message }, objectName(object)), file, line });
    }
    result.findings.push(
      ...invalid(
        manifest,
        violations.map(({ path }) => path),
      ),
    );
  }
  return result;
}
