// The queries of dashboards, and of the alerts that Grafana is provisioned with.
import { OPERATOR_RELEASE } from "../../../components/contracts/addresses";
import { labelsRead } from "../../../lib/queries/templates";
import { itemsAt, labelsAt, mapAt, mapsAt, parseJson, read, textAt } from "../../../lib/tree";
import { isMap, type Values } from "../../../lib/values";
import type { Language } from "../../part-api/check/languages";
import { type ConfigFile, rulesIn } from "../../part-api/rendered/configs";
import type { RenderedStack } from "../../part-api/rendered/stack";
import { variableIn, type Variables } from "./variables";

export interface GrafanaQuery {
  file: ConfigFile;
  /** Such as `panel "Errors"`. */
  place: string;
  language: Language;
  text: string;
  variables: Variables;
  isAlert?: boolean;
  /** The labels of the result that a legend or an alert shows, or that a variable lists. */
  shows: string[];
  /** The address of its data source, if that is provisioned. */
  url?: string;
}

const LANGUAGES = new Map<unknown, Language>([
  ["prometheus", "PromQL"],
  ["grafana-amazonprometheus-datasource", "PromQL"],
  ["loki", "LogQL"],
]);

/** Each provisioned data source, by uid and by name; the default one also by "default". */
type Sources = Map<unknown, Values>;

function provisioned(files: ConfigFile[]): Sources {
  return new Map(
    files
      .filter(({ text }) => /^datasources:/m.test(text))
      .flatMap(({ value }) => mapsAt(value, ["datasources"]))
      .flatMap((source) =>
        [source.name, source.uid, source.isDefault && "default"].filter(Boolean).map((key) => [key, source] as const),
      ),
  );
}

function resolve(source: unknown, sources: Sources, variables: Variables): { language?: Language; url?: string } {
  const uid = textAt(source, []) ?? textAt(source, ["uid"]);
  const stated = textAt(source, ["type"]);
  const variable = variables.get(variableIn(uid ?? "") ?? "");
  const known = sources.get(uid ?? stated ?? "default");
  // Grafana goes by the uid, whatever type stands beside it.
  const language = LANGUAGES.get(variable?.pluginId ?? variable?.query ?? known?.type ?? stated);
  return { language, url: textAt(known, ["url"]) };
}

function* panelsOf(holder: unknown): Generator<Values> {
  for (const [, panel] of [...itemsAt(holder, ["rows"]), ...itemsAt(holder, ["panels"])]) {
    yield panel;
    yield* panelsOf(panel);
  }
}

/** The expression inside a variable's query, if it has one. */
function variableExpression({ query }: Values): string | undefined {
  const text = (textAt(query, []) ?? textAt(query, ["query"]))?.trim();
  if (text === undefined) return textAt(query, ["stream"]);
  if (!/^(label_values|label_names|metrics|query_result)\s*\(.*\)$/s.test(text)) return text;
  return (/^label_values\s*\((.+),[^,"}]+\)$/s.exec(text) ?? /^query_result\s*\((.+)\)$/s.exec(text))?.[1];
}

const legendLabels = (target: Values): string[] =>
  [...(textAt(target, ["legendFormat"]) ?? "").matchAll(/\{\{\s*([a-zA-Z]\w*)\s*\}\}/g)].map(([, name = ""]) => name);

function listedLabels({ query }: Values): string[] {
  const text = textAt(query, []) ?? textAt(query, ["query"]) ?? "";
  return /^\s*label_values\s*\(.+,\s*([a-zA-Z]\w*)\s*\)\s*$/s.exec(text)?.slice(1) ?? [];
}

type Written = [place: string, source: unknown, text: string | undefined, shows: string[]];

function* writtenIn(dashboard: unknown): Generator<Written> {
  for (const panel of panelsOf(dashboard)) {
    const mixed = !panel.datasource || JSON.stringify(panel.datasource).includes("-- Mixed --");
    for (const target of mapsAt(panel, ["targets"])) {
      const source = target.datasource ?? (mixed && panel.datasource ? undefined : panel.datasource);
      // A table has no legend.
      const shows = target.format === "table" ? [] : legendLabels(target);
      if (!target.hide) yield [`panel "${String(panel.title ?? "")}"`, source, textAt(target, ["expr"]), shows];
    }
  }
  for (const one of mapsAt(dashboard, ["templating", "list"]))
    if (one.type === "query")
      yield [`variable ${String(one.name)}`, one.datasource, variableExpression(one), listedLabels(one)];
  for (const note of mapsAt(dashboard, ["annotations", "list"])) {
    const text = textAt(note, ["target", "expr"]) ?? textAt(note, ["expr"]);
    yield [`annotation "${String(note.name)}"`, note.datasource, text, []];
  }
}

function* dashboardQueries(file: ConfigFile, dashboard: Values, sources: Sources): Generator<GrafanaQuery> {
  const variables: Variables = new Map(
    [...itemsAt(dashboard, ["__inputs"]), ...itemsAt(dashboard, ["templating", "list"])].map(([, variable]) => [
      String(variable.name),
      variable,
    ]),
  );
  // A panel or row that repeats for a variable is given one value at a time.
  for (const { repeat } of panelsOf(dashboard)) {
    const variable = variables.get(String(repeat));
    if (variable) variables.set(String(repeat), { ...variable, multi: false, includeAll: false });
  }
  for (const [place, source, text, shows] of writtenIn(dashboard)) {
    const { language, url } = resolve(source, sources, variables);
    if (language && text?.trim()) yield { file, place, language, text, variables, shows, url };
  }
}

function* alertQueries(file: ConfigFile, sources: Sources): Generator<GrafanaQuery> {
  for (const rule of rulesIn(file.value)) {
    const place = `alert "${String(rule.title)}"`;
    const steps = mapsAt(rule, ["data"]);
    // With several queries, a label may come from any of them.
    const isAlone =
      steps.filter((step) => read(step, ["model", "expr"]) ?? step.datasourceUid !== "__expr__").length === 1;
    const printed = Object.values(labelsAt(rule, ["annotations"])).flatMap((text) => labelsRead(text));
    const shows = isAlone
      ? printed.filter((name) => !/^(alertname|grafana_folder)$/.test(name) && !read(rule, ["labels", name]))
      : [];
    for (const step of steps) {
      const text = textAt(step, ["model", "expr"]);
      const source = sources.get(step.datasourceUid);
      const language = LANGUAGES.get(source?.type ?? read(step, ["model", "datasource", "type"]));
      const url = textAt(source, ["url"]);
      if (language && text !== undefined)
        yield { file, place, language, text, variables: new Map(), isAlert: true, shows, url };
    }
  }
}

function isDashboard({ owner, key, text }: ConfigFile): boolean {
  // The chart leaves an empty key for a dashboard that it downloads.
  if (!key.endsWith(".json") || text.trim() === "") return false;
  const labels = Object.keys(mapAt(owner.body, ["metadata", "labels"]));
  return labels.some((label) => /dashboard/i.test(label)) || /"panels"\s*:/.test(text);
}

/** The chart's own dashboards come with its pinned version. A test parses them, which each check then need not do. */
const isChartsOwn = ({ owner: { release, body } }: ConfigFile): boolean =>
  release === OPERATOR_RELEASE && textAt(body, ["metadata", "labels", "app"]) === `${OPERATOR_RELEASE}-grafana`;

interface Found {
  queries: GrafanaQuery[];
  /** The dashboards that are no JSON object. */
  unreadable: ConfigFile[];
}

const found = new WeakMap<RenderedStack, Found>();

export function grafanaQueries(stack: RenderedStack): Found {
  const known = found.get(stack);
  if (known) return known;
  const all: Found = { queries: [], unreadable: [] };
  const sources = provisioned(stack.files);
  for (const file of stack.files.filter((one) => !isChartsOwn(one))) {
    if (isDashboard(file)) {
      const dashboard = parseJson(file.text);
      if (isMap(dashboard)) all.queries.push(...dashboardQueries(file, dashboard, sources));
      else all.unreadable.push(file);
    } else if (file.text.includes("datasourceUid")) all.queries.push(...alertQueries(file, sources));
  }
  found.set(stack, all);
  return all;
}
