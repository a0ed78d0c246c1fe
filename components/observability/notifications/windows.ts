import { DAY } from "../../support/duration";
import type { Values } from "../../support/values";
import { type MaintenanceWindow, WEEKDAYS } from "./options";

const CLOCK = /^(([01]\d|2[0-3]):[0-5]\d|24:00)$/;
const DAY_MS = DAY * 1000;
const LONGEST_DAYS = 31;

/** A date and time on the wall clock, counted as if it were UTC. Alertmanager applies the time zone. */
function wallClock(text: string): number | undefined {
  const iso = text.replace(" ", "T");
  const time = /^\d{4}-\d\d-\d\dT\d\d:\d\d$/.test(iso) ? Date.parse(`${iso}:00Z`) : NaN;
  // Date.parse turns 30 February into a day of March.
  return !Number.isNaN(time) && new Date(time).toISOString().startsWith(iso) ? time : undefined;
}

export function windowProblem({ start, end, weekdays }: MaintenanceWindow): string | undefined {
  if (CLOCK.test(start) && CLOCK.test(end)) {
    if (start === "24:00") return 'starts at 24:00. Write "00:00", on the next day.';
    return start === end ? 'starts when it ends. For whole days write "00:00" and "24:00".' : undefined;
  }
  const [from, to] = [wallClock(start), wallClock(end)];
  if (from === undefined || to === undefined)
    return 'needs a start and an end that are both times, such as "22:00", or both real dates, such as "2027-03-06 22:00".';
  if (weekdays) return "has both dates and weekdays. Remove weekdays, or give times alone.";
  if (to <= from) return "does not end after it starts. Correct its end.";
  return to - from > LONGEST_DAYS * DAY_MS
    ? `is longer than ${LONGEST_DAYS} days. Disable the alert instead.`
    : undefined;
}

/** Alertmanager's times cannot cross midnight, so a window is cut into a part for each day. */
const part = (start: string, end: string, days: Values): Values[] =>
  start < end ? [{ ...days, times: [{ start_time: start, end_time: end }] }] : [];

function recurring({ start, end, weekdays = [...WEEKDAYS] }: MaintenanceWindow): Values[] {
  if (start < end) return part(start, end, { weekdays });
  const following = weekdays.map((day) => WEEKDAYS[(WEEKDAYS.indexOf(day) + 1) % WEEKDAYS.length]);
  return [...part(start, "24:00", { weekdays }), ...part("00:00", end, { weekdays: following })];
}

function single(from: number, to: number): Values[] {
  const clock = (time: number): string => new Date(time).toISOString().slice(11, 16);
  const parts: Values[] = [];
  for (let day = from - (from % DAY_MS); day < to; day += DAY_MS) {
    const date = new Date(day);
    parts.push(
      ...part(clock(Math.max(from, day)), to < day + DAY_MS ? clock(to) : "24:00", {
        years: [String(date.getUTCFullYear())],
        months: [String(date.getUTCMonth() + 1)],
        days_of_month: [String(date.getUTCDate())],
      }),
    );
  }
  return parts;
}

/** An entry of Alertmanager's `time_intervals`. */
export function timeInterval(window: MaintenanceWindow): Values {
  const [from, to] = [wallClock(window.start), wallClock(window.end)];
  const parts = from === undefined || to === undefined ? recurring(window) : single(from, to);
  return { name: window.name, time_intervals: parts.map((one) => ({ ...one, location: window.timeZone ?? "UTC" })) };
}
