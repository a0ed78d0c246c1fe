// What a query finds in the stack's Prometheus and Loki: exporters' series, recorded ones, and applications' own.
import { SLO_METRICS, SLO_WINDOWS } from "../../../../components/workloads/slo/metrics";
import { groupBy } from "../../../../lib/lists";
import { slipOf } from "../../../../lib/nearest";
import { ANY, isPositive, meets, textsOf, written } from "../../../../lib/queries/meaning/conditions";
import { type Context, VARIABLE } from "../../../../lib/queries/meaning/context";
import type { Expression, Selector } from "../../../../lib/queries/meaning/expression";
import { follow } from "../../../../lib/queries/meaning/follow";
import { fromLogql } from "../../../../lib/queries/meaning/from-logql";
import { fromPromql } from "../../../../lib/queries/meaning/from-promql";
import {
  ANY_SERIES,
  type Fault,
  fixedTo,
  keeping,
  type Label,
  LIKELY,
  lostBy,
  onlyValue,
  type Series,
  UNKNOWN,
  withLabel,
} from "../../../../lib/queries/meaning/series";
import { type Labels, labelsAt, listOf, mapAt, mapsAt, read } from "../../../../lib/tree";
import type { Values } from "../../../../lib/values";
import { type Language, parsedIn } from "../../../part-api/check/languages";
import type { StackObject } from "../../../part-api/rendered/objects";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { metricNamed } from "./catalog";
import { Exporters, noteDiscarded, noteWholeBound } from "./exporters";
import { lokiRuleFiles } from "./rule-files";
import { type Scrape, scrapesOf, secondsOf } from "./scrapes";

export interface Rule {
  owner: StackObject;
  language: Language;
  group: Values;
  body: Values;
  /** Its own, over its group's. */
  labels: Labels;
}

export interface Followed {
  series: Series[];
  faults: Fault[];
}

const NOTHING_KNOWN: Followed = { series: [ANY_SERIES], faults: [] };

/** What Prometheus's example jobs once called the labels of a target. */
const FORMER_LABELS: Record<string, string | undefined> = {
  kubernetes_namespace: "namespace",
  kubernetes_name: "service",
  kubernetes_pod_name: "pod",
  kubernetes_node: "node",
};

function rulesOf(owner: StackObject, file: unknown, language: Language): Rule[] {
  return mapsAt(file, ["groups"]).flatMap((group) =>
    mapsAt(group, ["rules"]).map((body) => {
      const labels = { ...labelsAt(group, ["labels"]), ...labelsAt(body, ["labels"]) };
      return { owner, language, group, body, labels };
    }),
  );
}

/** Loki's index labels, where its configuration lists them all and nothing writes to it in another way than OTLP. */
function streamsOf(stack: RenderedStack): Series | undefined {
  const config = stack.processes("loki")[0]?.config?.value;
  const attributes = mapAt(config, ["limits_config", "otlp_config", "resource_attributes"]);
  const entries = mapsAt(attributes, ["attributes_config"]).filter(({ action }) => action === "index_label");
  const pushes = stack.files.some(({ text }) => text.includes("/loki/api/v1/push"));
  if (attributes.ignore_defaults !== true || pushes || entries.some(({ regex }) => regex)) return undefined;
  const indexed = entries.flatMap((entry) => listOf(entry.attributes)).map((name) => String(name).replace(/\W/g, "_"));
  return keeping(ANY_SERIES, (name) => indexed.includes(name) || name.startsWith("__"), {
    text: `Loki's only index labels are ${indexed.join(", ")}`,
    fix: 'Select by one of those, and filter on the rest after the braces, as in {app="api"} | pod="a".',
  });
}

/** Who asks: Prometheus or Loki for a rule, a reader of the stack's stores, or a reader of some other store. */
export type Asker = "rule" | "reader" | "stranger";

export class Store {
  readonly rules: Rule[];
  /** The external labels of its Prometheus, if there is just one. */
  readonly external?: string[];
  private readonly server?: StackObject;
  private readonly scrapes: Scrape[];
  private readonly exporters: Record<"rule" | "reader", Exporters>;
  private readonly streams?: Series;
  private readonly recording: Map<unknown, Rule[]>;
  /** By namespace, since a team's own monitors count for its queries. */
  private readonly selected = new Map<string, Map<string, Series[]>>();
  private readonly followed = new Map<Rule, Followed>();
  /** Whether the stack's own rules and monitors are given, and not only a team's. */
  private readonly isWhole: boolean;

  constructor(stack: RenderedStack) {
    this.rules = [
      ...stack.ofKind("PrometheusRule").flatMap((owner) => rulesOf(owner, owner.body.spec, "PromQL")),
      ...lokiRuleFiles(stack).flatMap(({ owner, value }) => rulesOf(owner, value, "LogQL")),
    ];
    this.recording = groupBy(this.rules, ({ body }) => body.record);
    const servers = stack.ofKind("Prometheus");
    this.server = servers.length === 1 ? servers[0] : undefined;
    // A Prometheus with no URN is the outline's, or one among a team's files.
    const hasMonitors = stack.ofKind("ServiceMonitor").some(({ namespace }) => namespace === this.server?.namespace);
    this.isWhole = hasMonitors && this.server?.urn !== "";
    this.scrapes = this.server ? scrapesOf(stack, this.server) : [];
    const external = Object.keys(mapAt(this.server?.body, ["spec", "externalLabels"]));
    const ofThanos = [...external, "cluster", "prometheus", "prometheus_replica", "tenant_id"];
    const hasThanos = stack.processes("thanos").length > 0 || read(this.server?.body, ["spec", "thanos"]);
    const seeing = (labels: string[]): Exporters => new Exporters(stack, this.isWhole ? this.scrapes : [], labels);
    const reader = seeing(hasThanos ? ofThanos : []);
    // Only Thanos shows external labels, so a rule sees them only where a ruler of Thanos may evaluate it.
    const hasRuler =
      stack.ofKind("ThanosRuler").length > 0 ||
      stack.processes("thanos").some(({ container }) => listOf(container.args).includes("rule"));
    this.exporters = { reader, rule: hasThanos && !hasRuler ? seeing([]) : reader };
    if (this.server && this.isWhole && !hasRuler) this.external = [...external, "prometheus", "prometheus_replica"];
    this.streams = streamsOf(stack);
  }

  /** An invalid query has no faults here. */
  follow(owner: StackObject, language: Language, text: string, asker: Asker): Followed {
    const parsed = parsedIn(language, text);
    if (parsed.problem !== undefined) return NOTHING_KNOWN;
    const expression: Expression = (language === "PromQL" ? fromPromql : fromLogql)(parsed.top, parsed.text);
    const faults: Fault[] = [];
    const key = `${this.exporters.rule === this.exporters.reader || asker} ${owner.namespace}`;
    const selected = this.selected.get(key) ?? new Map<string, Series[]>();
    this.selected.set(key, selected);
    const note = (fault: Fault): unknown => faults.push(fault);
    const result = follow(
      expression,
      asker === "stranger"
        ? { note, stored: ({ metric }) => [{ ...ANY_SERIES, metric }] }
        : {
            note,
            selected,
            streams: this.streams,
            stored: (selector, context) => this.stored(owner, asker, selector, context),
          },
    );
    return { series: Array.isArray(result) ? result : [ANY_SERIES], faults };
  }

  /** What a rule's expression gives, before the rule's own labels are set. */
  resultOf(rule: Rule): Followed {
    const known = this.followed.get(rule);
    if (known) return known;
    // A rule may read what it records.
    this.followed.set(rule, NOTHING_KNOWN);
    const followed = this.follow(rule.owner, rule.language, String(rule.body.expr ?? ""), "rule");
    this.followed.set(rule, followed);
    return followed;
  }

  private stored(owner: StackObject, asker: "rule" | "reader", selector: Selector, context: Context): Series[] {
    const { metric } = selector;
    if (metric === undefined || metric.includes(VARIABLE)) return [{ ...ANY_SERIES, metric }];
    const rules = this.recording.get(metric);
    // A name with no colon may be scraped as well as recorded.
    if (rules && !metric.includes(":")) return [ANY_SERIES];
    if (rules) return rules.flatMap((rule) => this.recorded(rule, metric));
    if (!metric.includes(":")) {
      this.noteTargets(owner, selector, context);
      return this.exporters[asker].seriesOf(selector, context) ?? [this.own(owner, selector, context)];
    }
    // An SLO records only the windows that its period and the retention have room for.
    if (SLO_WINDOWS.some((window) => metric === SLO_METRICS.errorRatio(window))) return [{ ...ANY_SERIES, metric }];
    const names = this.isWhole ? [...this.recording.keys()].filter((name) => typeof name === "string") : [];
    const stem = metric.replace(/[^:]*$/, "");
    const isKin = (name: string): boolean =>
      /:.*:/.test(stem) && (name.startsWith(stem) || name.endsWith(`:${metric}`));
    const meant = slipOf(metric, names) ?? names.find(isKin);
    if (meant)
      context.note({
        text: `reads ${metric}, which no rule records`,
        fix: `The nearest name is ${meant}.`,
        unknown: true,
      });
    return [{ ...ANY_SERIES, metric }];
  }

  private scrapesOfTeam({ namespace }: StackObject): Scrape[] {
    return namespace === this.server?.namespace
      ? []
      : this.scrapes.filter(({ owner }) => owner.namespace === namespace);
  }

  /** A team's query that names a job or a Service nearly as the team's own monitors do. */
  private noteTargets(owner: StackObject, { metric = "", matchers }: Selector, { note }: Context): void {
    const ofTeam = this.scrapesOfTeam(owner);
    for (const matcher of ofTeam.length > 0 && !metricNamed(metric) ? matchers : []) {
      const { label } = matcher;
      // An application's own series may well have a label named service.
      if (!isPositive(matcher) || (label !== "job" && (label !== "service" || metric !== "up"))) continue;
      const given = (scrapes: Scrape[]): (string | undefined)[] =>
        scrapes.map(({ target }) => onlyValue(target.label(label)));
      if (given(ofTeam).includes(undefined) || given(this.scrapes).some((one) => one && meets(one, matcher))) continue;
      const word = textsOf(matcher)?.[0]?.replaceAll(ANY, "");
      const meant = word && given(ofTeam).find((one) => one?.includes(word) || slipOf(word, [one ?? ""]));
      if (meant)
        note({ text: `selects ${metric} by ${written(matcher)}, which no scrape has`, fix: `Write ${meant}.` });
    }
  }

  private recorded(rule: Rule, name: string): Series[] {
    const seconds =
      this.server && rule.language === "PromQL" && secondsOf(rule.group.interval, this.server, "evaluationInterval");
    const emptied = { text: `the rule that records ${name} empties it`, fix: "Give it a value there." };
    return this.resultOf(rule).series.map((result) => {
      const series: Series = {
        ...result,
        interval: seconds ? [seconds, `the group ${String(rule.group.name)}`] : undefined,
        label(label) {
          const known = label === "__name__" ? UNKNOWN : result.label(label);
          if (!known.lost || known.lost.outside) return known;
          return { ...known, lost: { ...known.lost, text: `${known.lost.text} where ${name} is recorded` } };
        },
      };
      return Object.entries(rule.labels).reduce(
        (one, [label, value]) => withLabel(one, label, fixedTo(value, emptied)),
        series,
      );
    });
  }

  /** An application's metric, of which only the conventions and its possible scrapes are known. */
  private own(owner: StackObject, selector: Selector, context: Context): Series {
    const { metric = "", matchers } = selector;
    const isCounter = /_(total|bucket)$/.test(metric);
    // Series that tell of a state may be there only while it lasts.
    const isState = /^ALERTS|_info$/.test(metric) || matchers.some(({ label }) => !/^(job|namespace)$/.test(label));
    const result = isState ? "raw" : "unfiltered";
    const series: Series = { ...ANY_SERIES, metric, type: isCounter ? "counter" : undefined, result };
    if (/^(ALERTS|traces_)/.test(metric)) return series;
    const job = matchers.find(({ label, operator }) => label === "job" && operator === "=")?.value;
    const ofJob = this.scrapes.filter(({ target }) => job !== undefined && onlyValue(target.label("job")) === job);
    const ofTeam = this.scrapesOfTeam(owner);
    const ofProgram = this.scrapes.filter(({ programs }) => programs.includes(metric.split("_")[0] ?? ""));
    noteDiscarded(metric, job === undefined ? ofProgram : ofJob, context);
    const ofApplications = this.scrapes.filter(({ owner: { release, kind } }) => !release || kind !== "ServiceMonitor");
    const candidates =
      [ofJob, ofProgram, ofTeam, this.isWhole ? ofApplications : []].find((list) => list.length > 0) ?? [];
    const quickest = candidates.toSorted((a, b) => a.interval - b.interval)[0];
    const labelled = withLabel(withLabel(series, "job", LIKELY), "instance", LIKELY);
    const scraped: Series = { ...labelled, interval: quickest && [quickest.interval, quickest.title] };
    if (ofJob.length > 0 || ofTeam.length > 0) noteWholeBound(selector, context);
    const possible = [ofJob, ofTeam, this.isWhole ? this.scrapes : []].find((list) => list.length > 0) ?? [];
    const label = (name: string): Label => {
      if (name === "le" && /_(sum|count)$/.test(metric))
        return lostBy({ text: `${metric} has no buckets`, fix: "Read the series that end in _bucket." });
      const plain = FORMER_LABELS[name];
      const sets = ({ target, metricSteps }: Scrape): boolean =>
        target.named.includes(name) || metricSteps.some((step) => step.target === name);
      if (!plain || possible.length === 0 || possible.some(sets)) return scraped.label(name);
      return lostBy({
        text: "no scrape adds it",
        fix: `Write ${plain}.`,
        outside: true,
        unheard: true,
        misspelt: true,
      });
    };
    return metric.endsWith("_bucket") ? withLabel({ ...scraped, label }, "le", LIKELY) : { ...scraped, label };
  }
}

const stores = new WeakMap<RenderedStack, Store>();

export function storeOf(stack: RenderedStack): Store {
  const store = stores.get(stack) ?? new Store(stack);
  stores.set(stack, store);
  return store;
}
