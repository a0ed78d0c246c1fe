import { parseMatchers } from "../../../lib/queries/alert-matchers";
import { regexProblem } from "../../../lib/queries/regex";
import { listOf, mapAt, mapsAt, mapsIn, read } from "../../../lib/tree";
import { formatPath, isMap, type Path, type Values } from "../../../lib/values";
import { clientMismatches, isGiven, type Mismatch, mismatch, twice } from "../../part-api/check/fields";

/** What each kind of receiver needs: one setting of each list, inline or as a file, or else its twin under `global`. */
const REQUIRED: Record<string, string[][] | undefined> = {
  discord: [["webhook_url"]],
  email: [["to"], ["smarthost"], ["from"]],
  incidentio: [["url"]],
  jira: [["project"], ["issue_type"], ["api_url"]],
  mattermost: [["webhook_url"]],
  msteams: [["webhook_url"]],
  msteamsv2: [["webhook_url"]],
  opsgenie: [["api_key"]],
  pagerduty: [["routing_key", "service_key"]],
  pushover: [["user_key"], ["token"]],
  rocketchat: [["token"], ["token_id"]],
  slack: [["api_url", "app_token"]],
  sns: [["topic_arn", "target_arn", "phone_number"]],
  telegram: [["bot_token"], ["chat_id"]],
  victorops: [["api_key"], ["routing_key"]],
  webex: [["room_id"]],
  webhook: [["url"]],
  wechat: [["api_secret"], ["corp_id", "api_corp_id"]],
};

function* receiverMismatches(receiver: Values, global: Values): Generator<Mismatch> {
  if (!receiver.name) yield mismatch("finds a receiver without a name", "Name it.");
  for (const [key, entries] of Object.entries(receiver)) {
    const kind = key.replace(/_configs$/, "");
    const prefix = kind === "email" ? "smtp" : kind;
    for (const [index, entry] of listOf(entries).entries()) {
      const has = (name: string): boolean =>
        [name, `${name}_file`].some((field) => isGiven(read(entry, [field])) || isGiven(global[`${prefix}_${field}`]));
      const lacking = REQUIRED[kind]?.find((choices) => !choices.some(has));
      if (lacking)
        yield mismatch(
          `finds no ${lacking.join(" or ")} in ${key}[${index}] of the receiver ${String(receiver.name)}`,
          `Set ${lacking[0]} there. If the entry belongs to the one before it, remove its dash.`,
        );
    }
  }
}

function matcherProblem(text: string): string | undefined {
  const matchers = parseMatchers(text);
  if (!matchers) return "is not a name, an operator and a value";
  const invalid = matchers.some(({ operator, value }) => operator.endsWith("~") && regexProblem(value));
  return invalid ? "has an invalid regular expression" : undefined;
}

function* matcherMismatches(holder: Values, path: Path): Generator<Mismatch> {
  for (const key of ["matchers", "source_matchers", "target_matchers"])
    for (const [index, matcher] of listOf(holder[key]).entries()) {
      const problem = matcherProblem(String(matcher ?? ""));
      if (problem)
        yield mismatch(`finds that ${formatPath([...path, key, index])} ${problem}`, 'Write it like severity=~"a|b".');
    }
}

function* routeMismatches(config: unknown, intervals: unknown[]): Generator<Mismatch> {
  const root = read(config, ["route"]);
  if (!read(root, ["receiver"])) yield mismatch("finds no route.receiver", "Name the default receiver there.");
  for (const key of ["matchers", "match", "match_re", "continue", "mute_time_intervals", "active_time_intervals"])
    if (isGiven(read(root, [key])))
      yield mismatch(`takes no ${key} on the top route`, "Move it to an entry of route.routes.");
  for (const [path, route] of mapsIn(root, (key) => key === "routes", ["route"])) {
    const at = (key: string): string => formatPath([...path, key]);
    yield* matcherMismatches(route, path);
    const labels = listOf(route.group_by);
    if (labels.includes("...") ? labels.some((label) => label !== "...") : twice(labels).length > 0)
      yield mismatch(`finds a label twice in ${at("group_by")}, or beside "..."`, 'List each once, or only "...".');
    for (const key of ["group_interval", "repeat_interval"])
      if (/^0[a-z]*$/.test(String(route[key]))) yield mismatch(`takes no zero for ${at(key)}`, "Write 1m or more.");
    for (const key of ["mute_time_intervals", "active_time_intervals"])
      for (const name of listOf(route[key]).filter((item) => !intervals.includes(item)))
        yield mismatch(`finds no time interval ${String(name)} for ${at(key)}`, "Define it under time_intervals.");
  }
}

export const DAYS = "sunday monday tuesday wednesday thursday friday saturday".split(" ");
const TIME = /^(([01]\d|2[0-3]):[0-5]\d|24:00)$/;

function* intervalMismatches(named: Values): Generator<Mismatch> {
  if (!named.name) yield mismatch("finds a time interval without a name", "Name it.");
  const where = `in the time interval ${String(named.name)}`;
  for (const interval of mapsAt(named, ["time_intervals"])) {
    for (const { start_time: start, end_time: end } of mapsAt(interval, ["times"]))
      if (!TIME.test(String(start)) || !TIME.test(String(end)) || String(start) >= String(end))
        yield mismatch(
          `finds times ${where} that do not run forward within one day`,
          'Write them as "HH:MM", and split a night in two at "24:00".',
        );
    for (const range of listOf(interval.weekdays)) {
      const [first = -1, last = first] = String(range)
        .split(":")
        .map((day) => DAYS.indexOf(day.toLowerCase()));
      if (first < 0 || last < first)
        yield mismatch(
          `cannot read the weekdays ${String(range)} ${where}`,
          "Write whole names, such as monday:friday. A week starts on sunday.",
        );
    }
  }
}

/** What Alertmanager demands beyond its fields' types. */
export function* configMismatches(config: unknown): Generator<Mismatch> {
  const receivers = mapsAt(config, ["receivers"]);
  const intervals = ["time_intervals", "mute_time_intervals"].flatMap((key) => mapsAt(config, [key]));
  for (const [what, items] of Object.entries({ receiver: receivers, "time interval": intervals }))
    for (const name of twice(items.map((item) => item.name)))
      yield mismatch(`finds the ${what} ${String(name)} twice`, "Rename or merge the two.");
  for (const receiver of receivers) yield* receiverMismatches(receiver, mapAt(config, ["global"]));
  for (const interval of intervals) yield* intervalMismatches(interval);
  yield* routeMismatches(
    config,
    intervals.map(({ name }) => name),
  );
  for (const [index, rule] of listOf(read(config, ["inhibit_rules"])).entries())
    if (isMap(rule)) yield* matcherMismatches(rule, ["inhibit_rules", index]);
  yield* clientMismatches(config);
}
