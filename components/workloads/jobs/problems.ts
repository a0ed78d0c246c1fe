import { formatDuration, parseDuration } from "../../support/duration";
import { parseQuantity } from "../../support/quantity";
import type { CronJobArgs, RunArgs } from "./args";
import { scheduleProblem, timeZoneProblem } from "./schedule";
import { mountPath, requestsOf } from "./spec";

type Problems = Generator<string>;

const INT32 = 2 ** 31 - 1;
/** A Job's name is a label of its pods, and a CronJob adds 11 characters to name its Jobs. */
const LONGEST_NAME = { job: 63, cronJob: 52 };

function* count(key: string, value: number | undefined, least: number, why = ""): Problems {
  if (value !== undefined && !(Number.isInteger(value) && value >= least && value <= INT32))
    yield `${key} is ${value}. Use a whole number from ${least}${why}.`;
}

function* duration(key: string, value: string | undefined, least: number, why = ""): Problems {
  if (value === undefined) return;
  const seconds = parseDuration(String(value));
  if (seconds === undefined || seconds > INT32) yield `${key} "${value}" is not a usable duration. Write one like 30m.`;
  else if (seconds < least) yield `${key} is ${value}. Use at least ${formatDuration(least)}${why}.`;
}

function* resources(args: RunArgs): Problems {
  for (const key of ["cpu", "memory"] as const) {
    const request = requestsOf(args)[key];
    const limit = args.limits?.[key] ?? request;
    const [asked = 0, allowed = 0] = [request, limit].map((value) => parseQuantity(value));
    // "512m" of memory is half a byte.
    const [least, example] = key === "cpu" ? [0.001, "500m"] : [2 ** 20, "512Mi"];
    if (asked < least) yield `resources.${key} "${request}" is not a usable amount. Write one like "${example}".`;
    else if (allowed < asked) yield `limits.${key} "${limit}" must be an amount of at least the request, ${request}.`;
  }
}

function* inputs({ env = {}, secretEnv = {}, volumes = {}, secretFiles = {} }: RunArgs): Problems {
  for (const key of Object.keys({ ...env, ...secretEnv })) {
    if (!/^[A-Za-z_.-][\w.-]*$/.test(key))
      yield `"${key}" cannot name a variable. Use letters, digits and "_", with no digit first.`;
    if (key in env && key in secretEnv) yield `${key} is in both env and secretEnv. Remove one.`;
  }
  const paths = [...Object.keys(volumes), ...Object.keys(secretFiles)].map(mountPath);
  for (const [index, path] of paths.entries()) {
    if (!/^\/./.test(path)) yield `"${path}" cannot be mounted at. Use an absolute path, such as "/data".`;
    if (paths.indexOf(path) < index) yield `${path} is mounted twice in volumes and secretFiles. Move one.`;
  }
}

export function* runProblems(name: string, args: RunArgs, longest = LONGEST_NAME.job): Problems {
  if (!/^[a-z0-9]([a-z0-9-]*[a-z0-9])?$/.test(name) || name.length > longest)
    yield `"${name}" cannot be its name. Set name to at most ${longest} lower-case letters, digits and inner "-".`;
  if (!args.image) yield "image is empty. Name a container image.";
  if (!Array.isArray(args.command) || args.command.length === 0)
    yield 'command must list a program and its arguments, such as ["sh", "-c", "date"].';
  if ((args.restartPolicy ?? "Never") !== "Never")
    yield 'restartPolicy can only be "Never". Set backoffLimit for retries.';
  yield* count("backoffLimit", args.backoffLimit, 0);
  yield* count("completions", args.completions, 1);
  yield* count("parallelism", args.parallelism, 1);
  yield* count("user", args.user, 0);
  yield* duration("deadline", args.deadline, 1);
  yield* duration("ttlAfterFinished", args.ttlAfterFinished, 120, ", so that Prometheus sees a failure");
  yield* resources(args);
  yield* inputs(args);
}

export function* cronJobProblems(name: string, args: CronJobArgs): Problems {
  yield* runProblems(name, args, LONGEST_NAME.cronJob);
  const schedule = scheduleProblem(args.schedule ?? "");
  if (schedule) yield `schedule "${args.schedule}" ${schedule}`;
  const zone = args.timeZone === undefined ? undefined : timeZoneProblem(args.timeZone);
  if (zone) yield `timeZone "${args.timeZone}" ${zone}`;
  yield* duration("startingDeadline", args.startingDeadline, 10, ", or the controller may miss every run");
  yield* count("history.successful", args.history?.successful, 0);
  yield* count("history.failed", args.history?.failed, 1, ", so that Prometheus sees a failure");
}

export function refuse(component: string, problems: Iterable<string>): void {
  const lines = [...problems].map((problem) => `${component}: ${problem}`);
  if (lines.length > 0) throw new Error(lines.join("\n"));
}
