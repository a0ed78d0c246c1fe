import { timeZoneProblem } from "../../../../components/workloads/jobs/schedule";
import { FIELDS, isUnrestricted, selected } from "../../../../lib/cron";
import { read, textAt } from "../../../../lib/tree";
import { faultAndFix } from "../../../part-api/check/findings";
import { error, type Problem, warning } from "../../../part-api/check/rule";
import type { StackObject } from "../../../part-api/rendered/objects";

/** Single values or steps name moments. A range, as in `* 9-17 * * 1-5`, names a time during which to keep running. */
const isMoments = (word: string): boolean => !isUnrestricted(word) && (!word.includes("-") || word.includes("/"));

/** How a schedule differs from what it looks like, and the fix. */
function* surprises(words: string[]): Generator<[cause: string, fix: string]> {
  const [minute = "", hour = "", date = "", month = "", weekday = ""] = words;
  const picksDays = isMoments(date) || (isMoments(weekday) && !weekday.includes(","));
  if (isUnrestricted(minute) && (isMoments(hour) || picksDays))
    yield [
      "runs in every minute of the times that it names, and not once",
      "Put a number such as 0 in the minute field.",
    ];
  else if (isUnrestricted(hour) && picksDays && /^\d+$/.test(minute))
    yield ["runs in every hour of the days that it names, and not once", "Put a number such as 0 in the hour field."];
  else if (isUnrestricted(date) && isUnrestricted(weekday) && month.includes("/"))
    yield ["runs on every day of the months that it names", "Put a number such as 1 in the day of month."];
  if (!isUnrestricted(date) && !isUnrestricted(weekday))
    yield [
      "runs on each day that matches either its day of month or its day of week, and not only on those that match both",
      "Put * in one of the two, and let the job test the other.",
    ];
  else if (/^3[01]$/.test(date) && isUnrestricted(month))
    yield [`skips every month that has no day ${date}`, "Run it on day 1, or on a day up to 28."];
  for (const [index, field] of FIELDS.slice(0, 3).entries()) {
    const step = Number(/^(?:\*|0)\/(\d+)$/.exec(words[index] ?? "")?.[1]);
    const span = field.max - field.min + 1;
    if (step > span / 2 && step < span)
      yield [
        `runs at the ${field.title} ${selected(words[index] ?? "", field).join(" and ")}, and not at even steps of ${step}`,
        "A step starts again with each hour, day or month. List the times, or choose a step that divides it.",
      ];
  }
}

/** The controller may be this late. */
const SHORTEST_DEADLINE = 10;

export function* scheduleProblems(cronJob: StackObject): Generator<Problem> {
  const { spec } = cronJob.body;
  const schedule = textAt(spec, ["schedule"])?.trim() ?? "";
  const words = schedule.split(/\s+/);
  for (const [cause, fix] of words.length === FIELDS.length ? surprises(words) : [])
    yield warning(cronJob, `Its schedule "${schedule}" ${cause}.`, fix);
  const deadline = read(spec, ["startingDeadlineSeconds"]);
  if (typeof deadline === "number" && deadline <= SHORTEST_DEADLINE)
    yield warning(
      cronJob,
      `Its startingDeadlineSeconds is ${deadline}, so a run is skipped whenever the controller is that late.`,
      "Allow a minute or more. The limit on a run's length is activeDeadlineSeconds.",
    );
  const zone = textAt(spec, ["timeZone"]);
  // Loading the time zones takes long. Kubernetes also knows old names without an area, such as CET.
  const problem = zone && !/^((Etc\/)?UTC|[CEMW]ET|[EMH]ST|\w+\d\w+|[A-Z][a-z]+)$/.test(zone) && timeZoneProblem(zone);
  if (problem) {
    const [cause, fix] = faultAndFix(`Its timeZone "${zone}"`, problem);
    yield (/[/ ]/.test(zone) ? error : warning)(cronJob, `${cause}.`, fix);
  }
}
