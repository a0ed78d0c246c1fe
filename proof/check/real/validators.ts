import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../../lib/input-error";
import { groupBy } from "../../../lib/lists";
import { UNKNOWN } from "../../../lib/unknowns";
import { findProgram } from "../../helm/cache";
import type { Finding } from "../../part-api/check/findings";
import { error, warning } from "../../part-api/check/rule";
import type { Bench, Validation, Validator } from "../../part-api/check/validation";
import { SECRET } from "../../recording/types";
import { type Answers, pathOf, runInstalled } from "./answers";
import { complaint, execute, type Execution, inScratchFolder } from "./execute";
import { unlessPassed } from "./passes";

export interface ValidatorRun {
  program: Validator;
  /** The version that the program reports, or its image. Null if it is not installed. */
  version: string | null;
  /** How many configurations it gave a verdict on. */
  judged: number;
  /** How many it could not judge outside their pods. */
  skipped: number;
}

export type Runner = (args: string[], folder: string, env?: Record<string, string>) => Promise<Execution>;

/** These images start a server, and hold the validator beside it. */
const BESIDE_SERVER: Validator[] = ["promtool", "amtool"];
/** A validator that misses its pod's files, cluster or credentials has said nothing of the configuration. */
const OUT_OF_PLACE = /no such file|does not exist|permission denied|read-only file system|in-cluster|dial (tcp|udp)/i;
/** A complaint quotes the configuration, where people filter logs for just those words. */
const QUOTED = /"(?:\\.|[^"\\])*"|`[^`]*`|(?<!\w)'[^'\n]*'/g;

/** `tally` holds the program's version by the time that it is run. */
const installed =
  (path: string, tally: ValidatorRun): Runner =>
  (args, folder, env = {}) => {
    const run = (): Promise<Execution> => runInstalled(path, args, env);
    return folder ? unlessPassed({ program: path, version: tally.version, args, env, folder }, run) : run();
  };

export function contained({ program, image }: Pick<Validation, "program" | "image">): Runner {
  const docker = findProgram("docker");
  if (!docker) throw new InputError("--images needs Docker, which is not on PATH. Install it, or leave --images out.");
  return async (args, folder, env = {}) => {
    const options = [
      "--rm",
      "--network",
      "none",
      ...(folder ? ["--volume", `${folder}:${folder}:ro`] : []),
      ...Object.entries(env).flatMap(([name, value]) => ["--env", `${name}=${value}`]),
      ...(BESIDE_SERVER.includes(program) ? ["--entrypoint", program] : []),
    ];
    const result = await execute(docker, ["run", "--quiet", ...options, image, ...args], process.env);
    // Docker's own failures have the statuses from 125.
    if ((result.status ?? 125) < 125 && !/docker daemon|docker API/i.test(result.stderr)) return result;
    throw new InputError(
      `Docker could not run ${image}: ${complaint(result.stderr, false)}. Start Docker and sign in to the registry, or leave --images out.`,
    );
  };
}

const minorIn = (text: string): string | undefined => /(\d+\.\d+)\.\d+/.exec(text)?.[1];

async function validate(
  validation: Validation,
  run: Runner,
  tally: ValidatorRun,
  ask: Bench["ask"],
): Promise<Finding[]> {
  const { program, image, inputs, beside = {}, env, excuse } = validation;
  return inScratchFolder(async (folder) => {
    const written = new Map<string, Validation["inputs"][number]>();
    for (const [name, text] of Object.entries(beside)) writeFileSync(join(folder, name), text, { mode: 0o644 });
    for (const [index, input] of inputs.entries()) {
      const text = typeof input.text === "string" ? input.text : await input.text({ folder, ask });
      if (text === "" || text.includes(UNKNOWN) || text.includes(SECRET)) continue;
      writeFileSync(join(folder, `input-${index}`), text, { mode: 0o644 });
      written.set(join(folder, `input-${index}`), input);
    }
    tally.skipped += inputs.length - written.size;
    tally.judged += written.size;
    const together = written.size > 0 ? await run(validation.args([...written.keys()]), folder, env) : undefined;
    const findings: Finding[] = [];
    for (const [path, { owner, what }] of together?.status === 0 ? [] : written) {
      const alone = (written.size === 1 && together) || (await run(validation.args([path]), folder, env));
      if (alone.status === 0) continue;
      const output = `${alone.stdout.replace(/^Checking.*?(?=FAILED|$)/gm, "")} ${alone.stderr}`;
      const ownWords = output.replace(QUOTED, "");
      if (alone.status === undefined || OUT_OF_PLACE.test(ownWords) || excuse?.test(ownWords)) {
        tally.judged -= 1;
        tally.skipped += 1;
        continue;
      }
      const cause = complaint(output.replaceAll(path, "input").replace(/FAILED:/, ""), owner.kind === "Secret");
      const isDeployed =
        tally.version === image || minorIn(tally.version ?? "") === minorIn(image.replace(/.*:v?(?=\d)/, ""));
      const problem = isDeployed
        ? error(owner, `${program} refuses ${what}: ${cause}.`, "Correct what it names.")
        : warning(
            owner,
            `${program} ${tally.version}, which is not the deployed version, refuses ${what}: ${cause}.`,
            "Correct what it names, or ask the deployed version with --images.",
          );
      findings.push({ check: "validators", ...problem });
    }
    return findings;
  });
}

export type Verdicts = { findings: Finding[]; runs: ValidatorRun[] };

/** Runs all the validations that are for one program, or for one image. */
async function askOne(
  validations: [Validation, ...Validation[]],
  images: boolean,
  answers: Answers,
): Promise<Verdicts> {
  const [first] = validations;
  const tally: ValidatorRun = { program: first.program, version: null, judged: 0, skipped: 0 };
  const whom = images ? first.image : pathOf(first.program);
  if (!whom) return { findings: [], runs: [tally] };
  const run = images ? contained(first) : installed(whom, tally);
  const answerTo = (args: string[]): Promise<Execution> => answers.of(whom, args, () => run(args, ""));
  const said = images ? undefined : await answerTo(["--version"]);
  tally.version = said
    ? (/\d+\.\d+\.\d+/.exec(said.stdout + said.stderr)?.[0] ?? "of an unknown version")
    : first.image;
  const ask: Bench["ask"] = async (...args) => (await answerTo(args)).stdout;
  const findings = await Promise.all(validations.map((validation) => validate(validation, run, tally, ask)));
  return { findings: findings.flat(), runs: [tally] };
}

/** Has each real program judge its configurations, all side by side. */
export async function runValidators(validations: Validation[], images: boolean, answers: Answers): Promise<Verdicts> {
  const groups = groupBy(validations, ({ program, image }) => (images ? `${program} ${image}` : program));
  const verdicts = await Promise.all([...groups.values()].map((group) => askOne(group, images, answers)));
  return { findings: verdicts.flatMap(({ findings }) => findings), runs: verdicts.flatMap(({ runs }) => runs) };
}
