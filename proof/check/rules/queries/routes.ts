// Some alert can take each of Alertmanager's routes, and meet each of its inhibitions.
import { slipOf } from "../../../../lib/nearest";
import {
  canHold,
  casesOf,
  contradiction,
  implies,
  slipIn,
  valuesOf,
  written,
} from "../../../../lib/queries/meaning/conditions";
import { lostFromAll, narrowed, type Series, UNKNOWN, withLabel } from "../../../../lib/queries/meaning/series";
import type { Matcher } from "../../../../lib/queries/selectors";
import { labelsRead } from "../../../../lib/queries/templates";
import { itemsAt, listOf, mapAt, mapsAt, textAt } from "../../../../lib/tree";
import { formatPath, leaves, type Path, type Values } from "../../../../lib/values";
import { andOthers } from "../../../../lib/wording";
import { type Problem, warning } from "../../../part-api/check/rule";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { alwaysMuting } from "./intervals";
import { storeOf } from "./store";
import { alertsOf, limitOf, matchersOf, type Routing, routingsOf } from "./routings";
import { unroutedProblems } from "./unrouted";

const USUAL_LABELS = ["alertname", "severity", "namespace", "instance"];

type Slip = [fault: string, fix: string];

/** What is known of the alerts whose rules are given. */
interface Vocabulary {
  /** Their names and their severities. */
  values: Map<string, string[]>;
  /** Why no alert has a label, if it seems to stand for another or is an annotation. */
  misnamed(label: string): Slip | undefined;
  /** The alerts that some matchers pick by name. None unless each name has its rule. */
  named(matchers: Matcher[]): Series[];
}

function matchersProblem(
  own: Matcher[],
  inherited: Matcher[],
  { owner, limit }: Routing,
  words: Vocabulary,
): Slip | undefined {
  // A Secret's values are never quoted.
  const isSecret = owner.kind === "Secret";
  for (const matcher of own) {
    const slip = slipIn(matcher);
    if (slip)
      return [`has the matcher ${isSecret ? `on ${matcher.label}` : written(matcher)}, which ${slip[0]}`, slip[1]];
    const misnamed = words.misnamed(matcher.label);
    if (misnamed) return [`has a matcher on ${misnamed[0]}`, misnamed[1]];
    const known = words.values.get(matcher.label) ?? [];
    for (const value of known.length > 0 ? (valuesOf([matcher]) ?? []) : []) {
      const items = value.split(/, ?/);
      const listed = items.length > 1 && items.some((item) => known.includes(item)) && `=~"${items.join("|")}"`;
      const meant = !known.includes(value) && (listed || slipOf(value, known));
      if (meant) return [`has a matcher on ${matcher.label} with a value that no rule gives`, `Write ${meant}.`];
    }
  }
  const clash = contradiction([...inherited, ...own]);
  if (!clash) {
    // The operator's own matcher is judged from the side of the rules.
    const all = [...inherited, ...own].filter(({ label }) => !limit || label !== "namespace");
    const alerts = words.named(all);
    const unmet = alerts.length > 0 && all.find((matcher) => !alerts.some((alert) => narrowed(alert, matcher)));
    if (!unmet) return undefined;
    return [
      `matches no alert, since those that it names never meet its matcher on ${unmet.label}`,
      "Remove that matcher, or give their rules such a label.",
    ];
  }
  const wanted = isSecret ? `its matchers on ${clash[0]?.label}` : clash.map(written).join(" and ");
  const fault = `matches no alert, since no value meets ${wanted}`;
  return limit && clash[0]?.label === "namespace"
    ? [
        `${fault}, and the operator adds the first`,
        "Put an AlertmanagerConfig in each namespace whose alerts it routes.",
      ]
    : [
        fault,
        'All of its matchers, and those of the routes above it, must hold at once. For either value, write =~"a|b".',
      ];
}

const placeOf = (path: Path, { receiver }: Values): string =>
  `${formatPath(path)}${receiver ? ` (receiver ${String(receiver)})` : ""}`;

function* settingProblems(
  { owner, config }: Routing,
  route: Values,
  path: Path,
  words: Vocabulary,
): Generator<Problem> {
  const muting = alwaysMuting(route, mapAt(config, []));
  if (muting)
    yield warning(
      owner,
      `Its ${placeOf(path, route)} never notifies, because it is muted at all times by the time intervals ${muting.join(", ")}.`,
      "An entry with no times or weekdays covers all time, and muting wins over being active. Narrow one of them.",
    );
  const [fault, fix = ""] =
    listOf(route.group_by ?? route.groupBy)
      .map((label) => words.misnamed(String(label)))
      .find(Boolean) ?? [];
  if (fault) yield warning(owner, `Its ${formatPath(path)} groups by ${fault}.`, fix);
}

/** The earlier routes that, between them, take all that meets some matchers: as the subject and verb of a clause. */
function takersOf(matchers: Matcher[], stops: [Path, Matcher[]][]): string | undefined {
  const takers = new Set<string>();
  for (const one of casesOf(matchers)) {
    const [path] = stops.find(([, theirs]) => implies(one, theirs)) ?? [];
    if (!path) return undefined;
    takers.add(formatPath(path));
  }
  return `${[...takers].join(" and ")} ${takers.size > 1 ? "match" : "matches"}`;
}

function* branchProblems(
  routing: Routing,
  route: Values,
  path: Path,
  inherited: Matcher[],
  words: Vocabulary,
): Generator<Problem> {
  const own = matchersOf(route);
  const problem = matchersProblem(own, inherited, routing, words);
  if (problem) return yield warning(routing.owner, `Its ${placeOf(path, route)} ${problem[0]}.`, problem[1]);
  yield* settingProblems(routing, route, path, words);
  const above = [...inherited, ...own];
  const stops: [Path, Matcher[]][] = [];
  const shadowed = new Map<string, string[]>();
  for (const [at, child] of itemsAt(route, ["routes"])) {
    const place = [...path, ...at];
    const matchers = matchersOf(child);
    const all = [...above, ...matchers];
    const earlier = contradiction(all) ? undefined : takersOf(all, stops);
    if (earlier) shadowed.set(earlier, [...(shadowed.get(earlier) ?? []), placeOf(place, child)]);
    else yield* branchProblems(routing, child, place, above, words);
    if (child.continue !== true) stops.push([place, matchers]);
  }
  for (const [earlier, [first, ...others]] of shadowed)
    yield warning(
      routing.owner,
      `No alert reaches its ${first}, because ${earlier} them all first.${andOthers(others.length + 1)}`,
      "Put the narrower route first, or set continue: true on the earlier one.",
    );
}

function inhibitionProblem(rule: Values, routing: Routing, words: Vocabulary): Slip | undefined {
  const source = matchersOf(rule, "source");
  const target = matchersOf(rule, "target");
  const slip = [source, target].map((side) => matchersProblem(side, limitOf(routing), routing, words)).find(Boolean);
  if (slip) return slip;
  const on = (label: unknown, matchers: Matcher[]): Matcher[] => matchers.filter((one) => one.label === label);
  const unequal = listOf(rule.equal).find((label) => !canHold([...on(label, source), ...on(label, target)]));
  if (unequal)
    return [
      `inhibits nothing: the label ${String(unequal)} must be equal, but its two sides ask for different values`,
      "Take the label out of equal.",
    ];
  const [sources = [], targets = []] = [source, target].map((side) => words.named(side));
  for (const label of listOf(rule.equal).map(String)) {
    const misnamed = words.misnamed(label);
    if (misnamed) return [`lists in equal ${misnamed[0]}`, misnamed[1]];
    const lost = [sources, targets].map((alerts) => lostFromAll(alerts, label));
    // A label that both sides lack is equal, which does no harm beside one that they have.
    const isIdle = lost.every(Boolean) && listOf(rule.equal).length > 1;
    const cause = lost.find(Boolean);
    if (cause && !isIdle)
      return [
        `needs the label ${label} to be equal, but its ${lost[0] ? "source" : "target"} lacks it, as ${cause.text}`,
        "Keep the label in that alert, or take it out of equal.",
      ];
  }
  if (!implies(source, target) || !implies(target, source)) return undefined;
  return [
    "inhibits nothing: its two sides match the same alerts, which never inhibit each other",
    "Make the two sides differ, such as by severity.",
  ];
}

/** Each route with the receiver and the grouping that it has or inherits. */
function groupingsOf(route: Values, above: Values = {}): Values[] {
  const own = { receiver: route.receiver || above.receiver, labels: route.group_by ?? route.groupBy ?? above.labels };
  return [own, ...mapsAt(route, ["routes"]).flatMap((child) => groupingsOf(child, own))];
}

/** A notification's GroupLabels are only those that its route groups by. */
function* ungroupedProblems({ owner, config }: Routing): Generator<Problem> {
  const groupings = groupingsOf(mapAt(config, ["route"]));
  for (const [at, receiver] of itemsAt(config, ["receivers"])) {
    const lists = groupings.filter((one) => one.receiver === receiver.name).map(({ labels }) => labels);
    // An AlertmanagerConfig inherits from the main route.
    if (lists.length === 0 || (owner.kind === "AlertmanagerConfig" && lists.includes(undefined))) continue;
    const grouped = lists.flatMap(listOf);
    for (const [path, text] of grouped.includes("...") ? [] : leaves(receiver, at)) {
      const label = labelsRead(String(text), "groupLabels").find((name) => !grouped.includes(name));
      if (label)
        yield warning(
          owner,
          `Its ${formatPath(path)} prints .GroupLabels.${label}, which is empty, as no route to it has that label in group_by.`,
          `Group by ${label}, or read .CommonLabels.${label}.`,
        );
    }
  }
}

export function* routeProblems(stack: RenderedStack): Generator<Problem> {
  const store = storeOf(stack);
  const routings = routingsOf(stack);
  const values = new Map([
    ["alertname", store.rules.flatMap(({ body }) => textAt(body, ["alert"]) ?? [])],
    ["severity", [...new Set(store.rules.flatMap(({ labels }) => labels.severity ?? []))]],
  ]);
  const specs = stack.ofKind("Prometheus").map(({ body }) => mapAt(body, ["spec"]));
  const isRelabelled = specs.some((spec) => spec.additionalAlertRelabelConfigs ?? spec.enforcedNamespaceLabel);
  const external = ["cluster", "prometheus", ...specs.flatMap((spec) => Object.keys(mapAt(spec, ["externalLabels"])))];
  const named = (matchers: Matcher[]): Series[] => {
    const names = valuesOf(matchers.filter(({ label }) => label === "alertname")) ?? [];
    const rules = names.map((name) => store.rules.filter(({ body }) => body.alert === name));
    if (isRelabelled || rules.some((list) => list.length === 0)) return [];
    const alerts = rules.flat().flatMap((rule) => alertsOf(rule, store));
    return alerts.map((alert) => external.reduce((one, label) => withLabel(one, label, UNKNOWN), alert));
  };
  const misnamed = (label: string): Slip | undefined => {
    if (USUAL_LABELS.includes(label) || isRelabelled || external.includes(label)) return undefined;
    if (store.rules.some(({ labels, body }) => label in labels || String(body.expr).split(/\W+/).includes(label)))
      return undefined;
    const meant = label === "alert" ? "alertname" : slipOf(label, USUAL_LABELS);
    if (meant) return [`the label ${label}, which no alert has`, `Write ${meant}.`];
    const isAnnotation = /^(summary|description|message|runbook_url)$/.test(label);
    return isAnnotation ? [`${label}, which is an annotation and no label`, "Use a label."] : undefined;
  };
  const words = { values, named, misnamed };
  for (const routing of routings) {
    const { owner, config } = routing;
    yield* branchProblems(routing, mapAt(config, ["route"]), ["route"], limitOf(routing), words);
    yield* ungroupedProblems(routing);
    for (const [path, rule] of ["inhibit_rules", "inhibitRules"].flatMap((key) => itemsAt(config, [key]))) {
      const problem = inhibitionProblem(rule, routing, words);
      if (problem) yield warning(owner, `Its ${formatPath(path)} ${problem[0]}.`, problem[1]);
    }
  }
  yield* unroutedProblems(stack, routings, store);
}
