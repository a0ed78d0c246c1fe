// What a selector of series, or a selector of logs with its pipeline, lets through.
import type { Matcher } from "../selectors";
import { contradiction, isPositive, slipIn, valuesOf, written } from "./conditions";
import { type Context, MULTI_CLUSTER, OF_TARGETS, VARIABLE } from "./context";
import type { Logs, Selector, Stage } from "./expression";
import { ANY_SERIES, faultOf, keeping, lostFromAll, narrowed, type Series, UNKNOWN, withLabel } from "./series";

const NEVER_A_STAR = /^(job|instance|namespace|pod|container|node|app)$/;

/** Other tools fill in the forms that have braces or capitals before the objects are applied. */
const UNFILLED = /^\$[a-z]\w*$/;
const NO_SUCH_VARIABLE = [
  "names a variable that nothing defines",
  "Write the value, or define it in the dashboard.",
] as const;

const hasVariable = ({ value }: Matcher): boolean => value.includes(VARIABLE);

/** The matchers that can be judged, or undefined after a fault in them. */
export function sound(all: Matcher[], { note }: Pick<Context, "note">): Matcher[] | undefined {
  const matchers = all.filter((matcher) => !hasVariable(matcher));
  for (const matcher of matchers) {
    const slip = UNFILLED.test(matcher.value) ? NO_SUCH_VARIABLE : slipIn(matcher);
    // A route or a host is often named by its pattern.
    const isName = matcher.value.includes("/") || (matcher.value === "*" && !NEVER_A_STAR.test(matcher.label));
    if (!slip || (isName && !matcher.operator.endsWith("~"))) continue;
    note({ text: `has the matcher ${written(matcher)}, which ${slip[0]}`, fix: slip[1] });
    return undefined;
  }
  const clash = contradiction(matchers);
  if (!clash) return matchers;
  note({
    text: `selects nothing, since no value meets ${clash.map(written).join(" and ")}`,
    fix: 'All matchers must hold at once. For either of two values, write one matcher such as =~"a|b".',
  });
  return undefined;
}

export function select(all: Series[], matchers: Matcher[], what: string, { note }: Pick<Context, "note">): Series[] {
  let left = all;
  for (const matcher of matchers) {
    const { label } = matcher;
    if (label === VARIABLE) continue;
    const isOpen = hasVariable(matcher);
    const missing = label === MULTI_CLUSTER ? undefined : lostFromAll(left, label);
    // Such a matcher may let all pass, but never does what it is there for.
    const isIdle = missing?.misspelt || (missing?.unheard && !OF_TARGETS.test(label) && matcher.value !== "");
    if (missing && (isPositive(matcher) ? isOpen : isIdle)) {
      note(faultOf(`selects ${what} by the label ${label}`, label, missing));
      return [ANY_SERIES];
    }
    if (isOpen) {
      left = left.map((series) => withLabel(series, label, { ...series.label(label), multiplies: false }));
      continue;
    }
    const next = left.flatMap((series) => narrowed(series, matcher) ?? []);
    if (next.length === 0) {
      const labels = left.map((series) => series.label(matcher.label));
      const lost = labels.find((label) => label.lost)?.lost;
      const use = `selects ${what} by ${written(matcher)}`;
      const values = new Set(labels.flatMap(({ conditions }) => valuesOf(conditions) ?? []).filter(Boolean));
      const known = values.size > 0 ? `is only ever ${[...values].slice(0, 6).join(" or ")}` : "cannot have that value";
      if (lost && values.size === 0) note(faultOf(use, matcher.label, lost));
      else
        note({
          text: `${use}, but that label ${known} there`,
          fix: "Correct the matcher, or what sets the label.",
          shared: `${written(matcher)} ${known}`,
        });
      return [ANY_SERIES];
    }
    left = next;
  }
  return left;
}

export function followSelector(selector: Selector, outer: Context): Series[] {
  const known = outer.selected?.get(selector.text);
  if (known) return known;
  let isSound = true;
  const context: Context = {
    ...outer,
    note(fault) {
      isSound = false;
      outer.note(fault);
    },
  };
  const matchers = sound(selector.matchers, context);
  if (!matchers) return [ANY_SERIES];
  const stored = context.stored({ ...selector, matchers }, context);
  const selected = select(
    stored,
    [...matchers, ...selector.matchers.filter(hasVariable)],
    selector.metric ?? "series",
    context,
  );
  if (isSound) outer.selected?.set(selector.text, selected);
  return selected;
}

type Search = Extract<Stage, { does: "search" }>;

function noteSearch(search: Search, earlier: Search[], { note }: Context): void {
  const show = ({ operator, text }: Search): string => `${operator} ${JSON.stringify(text)}`;
  if (/^[|!]=$/.test(search.operator) && /^\(\?i\)|\w\.\*\w|^\(?[a-z]+(\|[a-z]+)+\)?$/i.test(search.text))
    note({
      text: `has the filter ${show(search)}, which looks for that very text, not for a pattern`,
      fix: `Match a regular expression, with ${search.operator[0]}~.`,
    });
  const excludes = (wanted: Search, banned: Search): boolean =>
    wanted.operator === "|="
      ? banned.operator === "!=" && banned.text !== "" && wanted.text.includes(banned.text)
      : wanted.operator === "|~" && banned.operator === "!~" && banned.text !== "" && wanted.text === banned.text;
  const other = earlier.find((one) => excludes(one, search) || excludes(search, one));
  if (other)
    note({
      text: `selects nothing, since no line passes both ${show(other)} and ${show(search)}`,
      fix: "Remove or narrow one of the two filters.",
    });
}

export function followLogs({ matchers, stages }: Logs, context: Context): Series[] {
  const [streams = ANY_SERIES] = select(
    [context.streams ?? ANY_SERIES],
    [...(sound(matchers, context) ?? []), ...matchers.filter(hasVariable)],
    "streams",
    context,
  );
  // A line's metadata, or a parser, can add any label but those that the stream has.
  const opened = (known: Series): Series => ({
    ...known,
    label: (name) => (known.label(name).presence === "sure" ? known.label(name) : UNKNOWN),
  });
  let series = opened(streams);
  let searches: Search[] = [];
  for (const stage of stages) {
    if (stage.does === "search") {
      if (stage.text.includes(VARIABLE)) continue;
      noteSearch(stage, searches, context);
      searches.push(stage);
    } else if (stage.does === "filter") {
      const filters = (sound(stage.matchers, context) ?? []).filter(({ label }) => !label.startsWith("__"));
      series = select([series], filters, "lines", context)[0] ?? ANY_SERIES;
    } else if (stage.does === "set") {
      for (const label of stage.labels) series = withLabel(series, label, UNKNOWN);
    } else if (stage.does === "drop" || stage.does === "keep") {
      const cause = {
        text: `the stage \`${stage.does} ${stage.labels.join(", ")}\` removes it`,
        fix: "Keep it there.",
      };
      series = keeping(series, (name) => stage.labels.includes(name) === (stage.does === "keep"), cause);
    } else {
      // Of the parsers, unpack also replaces the line.
      searches = [];
      if (stage.does === "parse") series = opened(series);
    }
  }
  return [series];
}
