// Whether a route of Alertmanager is ever active and not muted.
import { listOf, mapsAt } from "../../../../lib/tree";
import { isMap, type Values } from "../../../../lib/values";
import { DAYS } from "../../../parts/notifications/config";

/** Takes Alertmanager's spelling of a key, and the operator's. */
const listIn = (holder: Values, key: string): unknown[] =>
  listOf(holder[key] ?? holder[key.replace(/_(\w)/g, (_, letter: string) => letter.toUpperCase())]);

const boundsOf = (range: Values): string[] => ["start_time", "end_time"].map((key) => String(listIn(range, key)[0]));

function contains(interval: Values, day: number, time: string): boolean {
  const hasDay = (range: unknown): boolean => {
    const [first = 0, last = first] = String(range)
      .toLowerCase()
      .split(":")
      .map((name) => DAYS.indexOf(name));
    return first <= day && day <= last;
  };
  const hasTime = ([start = "", end = ""]: string[]): boolean => start <= time && time < end;
  return (
    (!interval.weekdays || listOf(interval.weekdays).some(hasDay)) &&
    (!interval.times || mapsAt(interval, ["times"]).map(boundsOf).some(hasTime))
  );
}

/** The names of a route's time intervals, if together they leave it no moment to notify. */
export function alwaysMuting(route: Values, config: Values): string[] | undefined {
  const activeNames = listIn(route, "active_time_intervals");
  const mutedNames = listIn(route, "mute_time_intervals");
  const names = [...new Set([...activeNames, ...mutedNames])].map(String);
  const defined = ["time_intervals", "mute_time_intervals"].flatMap((key) => listIn(config, key)).filter(isMap);
  if (names.length === 0 || !names.every((name) => defined.some((one) => one.name === name))) return undefined;
  const entriesOf = (list: unknown[]): Values[] =>
    defined.flatMap((one) => (list.includes(one.name) ? listIn(one, "time_intervals") : [])).filter(isMap);
  const active = entriesOf(activeNames);
  const muted = entriesOf(mutedNames);
  if (active.length > 0 && active.every((one) => muted.includes(one))) return names;
  // Times in different zones are not compared, and what depends on the date does not mute every week.
  const location = (active[0] ?? muted[0])?.location;
  if (active.some((one) => one.location !== location)) return undefined;
  const weekly = muted.filter(
    (one) => one.location === location && Object.keys(one).every((key) => /^(weekdays|times|location)$/.test(key)),
  );
  const isHeard = (day: number, time: string): boolean =>
    (activeNames.length === 0 || active.some((one) => contains(one, day, time))) &&
    !weekly.some((one) => contains(one, day, time));
  const edges = ["00:00", ...[...active, ...weekly].flatMap((one) => mapsAt(one, ["times"]).flatMap(boundsOf))];
  // Nobody means to be told only in the day's last minute.
  return DAYS.some((_, day) => edges.some((time) => time < "23:59" && isHeard(day, time))) ? undefined : names;
}
