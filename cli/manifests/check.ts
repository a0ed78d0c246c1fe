import { policyConfig } from "../../policy/config";
import { evaluateObject } from "../../policy/evaluate";
import { type Finding, objectName, policyFinding } from "../check/findings";
import { InputError } from "../errors";
import type { Plan, Violation } from "../plan/types";
import { manifestFiles } from "./files";
import { type Manifest, readManifests } from "./objects";

export interface ManifestResult {
  files: number;
  objects: number;
  /** In place of a URN, each has its `file:line`. */
  violations: Violation[];
  findings: Finding[];
}

/** Reads every file before it gives up, so that one run lists all that cannot be read. */
function readAll(paths: string[]): { files: number; manifests: Manifest[] } {
  const files = manifestFiles(paths);
  const problems: string[] = [];
  const manifests = files.flatMap((file) => {
    try {
      return readManifests(file);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      problems.push(error.message);
      return [];
    }
  });
  if (problems.length > 0) throw new InputError(problems.join("\n"));
  return { files: files.length, manifests };
}

/** Applies the per-object rules to files. A plan adds its environment's limits and its Fargate profiles. */
export function checkManifests(paths: string[], plan?: Plan): ManifestResult {
  const { files, manifests } = readAll(paths);
  const config = policyConfig(plan?.stack);
  const result: ManifestResult = { files, objects: manifests.length, violations: [], findings: [] };
  for (const { object, file, lineOf } of manifests) {
    for (const { policy, level, message, path } of evaluateObject(object, config, { resources: plan?.resources })) {
      const line = lineOf(path);
      result.violations.push({ policy, level, urn: `${file}:${line}`, message });
      result.findings.push({ ...policyFinding({ policy, level, message }, objectName(object)), file, line });
    }
  }
  return result;
}
