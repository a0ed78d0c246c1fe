import { DAY } from "../../components/support/duration";

const MACROS = new Map([
  ["@hourly", "0 * * * *"],
  ["@daily", "0 0 * * *"],
  ["@midnight", "0 0 * * *"],
  ["@weekly", "0 0 * * 0"],
  ["@monthly", "0 0 1 * *"],
  ["@yearly", "0 0 1 1 *"],
  ["@annually", "0 0 1 1 *"],
]);
const MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split(" ");
const WEEKDAYS = "sun mon tue wed thu fri sat".split(" ");

/** Dates and weekdays repeat every 28 years. */
const CYCLE_DAYS = 28 * 365.25;

/** The values that one field selects, or undefined if it is not valid. */
function field(text: string, min: number, max: number, names: string[] = []): Set<number> | undefined {
  const numberOf = (word: string): number => (names.includes(word) ? names.indexOf(word) + min : Number(word));
  const selected = new Set<number>();
  for (const part of text.split(",")) {
    const match = /^(?:[*?]|(\w+)(?:-(\w+))?)(?:\/(\d+))?$/.exec(part);
    if (!match) return undefined;
    const [, from, to, step] = match;
    const first = from ? numberOf(from) : min;
    const last = to ? numberOf(to) : from && !step ? first : max;
    if (!(min <= first && first <= last && last <= max) || Number(step) === 0) return undefined;
    for (let value = first; value <= last; value += Number(step ?? 1)) selected.add(value);
  }
  return selected;
}

function everyRuns(duration: string): number | undefined {
  if (!/^(\d+(\.\d+)?[hms])+$/.test(duration)) return undefined;
  const seconds = [...duration.matchAll(/([\d.]+)([hms])/g)].reduce(
    (sum, [, amount, unit = "s"]) => sum + Number(amount) * 60 ** "smh".indexOf(unit),
    0,
  );
  return DAY / Math.max(seconds, 1);
}

/** How often a CronJob's schedule fires on an average day, or undefined if it cannot be read. */
export function runsPerDay(schedule: string): number | undefined {
  const text = schedule.trim().toLowerCase();
  if (text.startsWith("@every ")) return everyRuns(text.slice("@every ".length).trim());
  const fields = (MACROS.get(text) ?? text).split(/\s+/);
  const [minute = "", hour = "", date = "", month = "", weekday = ""] = fields;
  const [minutes, hours, dates] = [field(minute, 0, 59), field(hour, 0, 23), field(date, 1, 31)];
  const [months, weekdays] = [field(month, 1, 12, MONTHS), field(weekday, 0, 6, WEEKDAYS)];
  if (fields.length !== 5 || !minutes || !hours || !dates || !months || !weekdays) return undefined;

  // Where both the date and the weekday are restricted, cron fires on either.
  const either = ![date, weekday].some((days) => /(^|,)[*?](\/1)?(,|$)/.test(days));
  let days = 0;
  for (let index = 0; index < CYCLE_DAYS; index++) {
    const day = new Date(index * DAY * 1000);
    const [onDate, onWeekday] = [dates.has(day.getUTCDate()), weekdays.has(day.getUTCDay())];
    if (months.has(day.getUTCMonth() + 1) && (either ? onDate || onWeekday : onDate && onWeekday)) days++;
  }
  return (minutes.size * hours.size * days) / CYCLE_DAYS;
}
