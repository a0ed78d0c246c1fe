import { existsSync } from "node:fs";
import { join } from "node:path";
import { PROJECT, type StackConfig } from "../../infra/settings/load";
import { external } from "../../infra/settings/schema";
import { InputError } from "../../lib/input-error";
import { parseJson } from "../../lib/tree";
import type { Stated } from "../kit/checks/rule";
import type { Plan } from "../plan/types";
import { recordProject } from "../program/host";
import { judgedProgram } from "../program/plan";
import type { PolicyChoice } from "../program/policy";
import type { Project } from "../program/project";
import { readStackFile } from "./stack-file";
import type { StackChoice } from "./stack-location";

function configOf(project: Project, { stack, config, note, warn }: StackChoice): StackConfig {
  const file = config ?? join(project.stacks, `Pulumi.${stack}.yaml`);
  if (config === undefined && !existsSync(file)) {
    note?.(`${file} does not exist, so the stack has no settings of its own.`);
    return { values: project.defaults, secretKeys: [] };
  }
  const { values, secretKeys } = readStackFile(file, warn, project.name);
  return { values: { ...project.defaults, ...values }, secretKeys };
}

/** Plans a stack of another project by running that project's program. */
export async function planForeign(project: Project, choice: StackChoice & PolicyChoice): Promise<Plan> {
  const config = configOf(project, choice);
  const recording = await recordProject(project, choice.stack, config, choice);
  return judgedProgram({ ...choice, config: config.values }, recording);
}

/** Any project's stack file can say what exists outside its program. */
export function statedIn(project: Project, { stack, config }: StackChoice): Stated {
  const key = `${PROJECT}:external`;
  const { data, error } = external.safeParse(parseJson(configOf(project, { stack, config }).values[key] ?? "{}"));
  if (error) throw new InputError(`${key} is not valid: ${error.issues[0]?.message}. See external in the settings.`);
  return { external: data, ownValues: true };
}
