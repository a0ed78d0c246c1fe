// The series that the stack's exporters make, as Prometheus stores them.
import { SPAN_METRICS } from "../../../../components/contracts/span-metrics";
import { nearest, slipOf } from "../../../../lib/nearest";
import { SHARE } from "../../../../lib/queries/meaning/bounds";
import { meets, textsOf, valuesOf, written } from "../../../../lib/queries/meaning/conditions";
import { type Context } from "../../../../lib/queries/meaning/context";
import type { Selector } from "../../../../lib/queries/meaning/expression";
import { relabel, type Step } from "../../../../lib/queries/meaning/relabeling";
import {
  ANY_SERIES,
  type Cause,
  type Label,
  LIKELY,
  lostBy,
  narrowed,
  onlyValue,
  type Series,
  UNKNOWN,
  withLabel,
} from "../../../../lib/queries/meaning/series";
import type { Values } from "../../../../lib/values";
import { flagOf } from "../../../part-api/rendered/configs";
import { containersOf } from "../../../part-api/rendered/pods";
import { minorOf } from "../../../part-api/rendered/processes";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { type Metric, metricNamed, strayOf, versionOf } from "./catalog";
import { ADDRESS, programOf, type Scrape } from "./scrapes";
import { withheld, withheldLabel } from "./withheld";
import { bare, lacking, OF_MANY_JOBS, ownLabel, programServing, servedBy } from "./served";

/** The exporters that describe other pods than their own. */
const OF_OTHER_PODS = /^(kube-state-metrics|kubelet)/;
const KNOWN_JOBS =
  /kube|node.?exporter|^node$|cadvisor|apiserver|prometheus|alertmanager|loki|tempo|thanos|autoscaler|dns/;
const SPAN_NAMES = [SPAN_METRICS.calls, ...["bucket", "sum", "count"].map((end) => `${SPAN_METRICS.duration}_${end}`)];

const overwritten = (name: string, { title }: Scrape): Cause => ({
  text: `${title} has no honorLabels, so it renames that exported_${name} and puts the exporter's own in its place`,
  fix: `Set honorLabels: true on ${title}.`,
  outside: true,
});

const discardedBy = ({ action, place }: Step): Cause => ({
  text: `the ${action} in ${place} discards that`,
  fix: "Read another metric, or change that relabeling.",
});

/** For a metric of which only the name is known, and the scrapes that it can come by. */
export function noteDiscarded(metric: string, scrapes: Scrape[], { note }: Context): void {
  const named = withLabel(ANY_SERIES, "__name__", { conditions: [{ operator: "=", value: metric }] });
  const stops = scrapes.map(({ metricSteps }) => relabel(named, metricSteps).stoppedBy);
  // Prometheus adds the series about a scrape itself, after the relabelings.
  if (!stops[0] || stops.includes(undefined) || metric.startsWith("scrape_")) return;
  const { text, fix } = discardedBy(stops[0]);
  note({ text: `reads ${metric}, but ${text}`, fix, shared: text });
}

/** For a histogram that is scraped. One that is sent by OTLP keeps its bounds as they are. */
export function noteWholeBound({ metric = "", matchers }: Selector, { note }: Context): void {
  const bound = matchers.find(
    ({ label, operator, value }) => label === "le" && operator === "=" && /^\d{1,5}$/.test(value),
  );
  if (bound && metric.endsWith("_bucket"))
    note({
      text: `selects ${metric} by ${written(bound)}, but Prometheus 3 stores that bound as ${bound.value}.0`,
      fix: `Write le="${bound.value}.0".`,
    });
}

export class Exporters {
  private readonly containers: Values[];
  private readonly jobs: Set<string>;
  private readonly isPinned = new Map<string, boolean>();

  constructor(
    private readonly stack: RenderedStack,
    private readonly scrapes: Scrape[],
    /** Labels that a query may see on any series. */
    private readonly external: string[],
  ) {
    this.containers = stack.pods.flatMap((pods) => containersOf(pods, "containers"));
    this.jobs = new Set(scrapes.flatMap(({ target }) => onlyValue(target.label("job")) ?? []));
  }

  /** Undefined for a metric that is not theirs. */
  seriesOf(selector: Selector, context: Context): Series[] | undefined {
    const { metric: name = "" } = selector;
    if (name === "up") return this.up(selector, context);
    const metric = metricNamed(name);
    if (!metric) return this.noteStray(selector, context);
    if (!this.pinned(metric.exporter)) return undefined;
    this.noteValues(metric, selector, context);
    noteWholeBound(selector, context);
    const program = servedBy(metric) ?? "";
    const others = this.othersFor(program, selector);
    const scrapes = this.scrapesOf(program, selector, others);
    const kubelet = this.scrapes.find(({ programs }) => programs[0]?.startsWith("kubelet/"));
    const isScraped = others.length > 0 || this.scrapes.some(({ programs }) => programs.includes(program));
    if (kubelet && program.startsWith("kubelet/") && !isScraped) {
      const text = `${kubelet.title} does not scrape ${program.replace("kubelet", "")}`;
      context.note({ text: `reads ${name}, but ${text}`, fix: "Turn that endpoint on.", shared: text });
    }
    if (scrapes.length === 0) {
      const isOurs = others.length === 0 && !valuesOf(selector.matchers.filter(({ label }) => label === "job"));
      if (isOurs && program !== "blackbox-exporter")
        noteDiscarded(
          name,
          this.scrapes.filter(({ programs }) => programs.includes(program)),
          context,
        );
      return [bare(metric)];
    }
    const outcomes = scrapes.map((scrape) => this.scraped(metric, scrape, selector, others));
    const stored = outcomes.filter((outcome) => "label" in outcome);
    const [cause] = outcomes;
    if (stored.length > 0 || !cause || "label" in cause) return stored;
    if (others.length > 0) return [bare(metric)];
    context.note({ text: `reads ${selector.text}, but ${cause.text}`, fix: cause.fix, shared: cause.text });
    return [ANY_SERIES];
  }

  private running(exporter: string): Values[] {
    return this.containers.filter((container) => programOf(container) === exporter);
  }

  /** Another minor version may have other metrics. */
  private pinned(exporter: string): boolean {
    const known =
      this.isPinned.get(exporter) ??
      this.running(exporter).every((container) => versionOf(exporter)?.startsWith(`${minorOf({ container })}.`));
    this.isPinned.set(exporter, known);
    return known;
  }

  /** The scrapes whose targets are not seen, and may be more of a program. A selector can rule them out by its job. */
  private othersFor(program: string, { matchers }: Selector): Scrape[] {
    if (valuesOf(matchers.filter(({ label }) => label === "job"))?.every((job) => this.jobs.has(job))) return [];
    const reach = /^(kube|apiserver)/.test(program) ? ["cluster"] : ["cluster", "hosts"];
    return this.scrapes.filter(({ mayReach = "" }) => reach.includes(mayReach));
  }

  /** None if the selector names a job that may be somebody else's. */
  private scrapesOf(program: string, { matchers }: Selector, others: Scrape[]): Scrape[] {
    // A Probe's results come by another scrape than the prober's own metrics.
    if (program === "blackbox-exporter") return [];
    const all = this.scrapes.filter(({ programs }) => programs.includes(program));
    const wanted = matchers.filter(({ label }) => label === "job");
    if (OF_MANY_JOBS.test(program) && !valuesOf(wanted)) return [];
    const admits = (job: string | undefined): boolean => job === undefined || wanted.every((one) => meets(job, one));
    if (all.some(({ target }) => admits(onlyValue(target.label("job"))))) return all;
    // What one of a monitor's endpoints no longer gives under a job, its other endpoints do not give either.
    const isAnothers = (job: string): boolean =>
      this.scrapes.some(
        ({ owner, target }) => onlyValue(target.label("job")) === job && all.every((one) => one.owner !== owner),
      );
    const isOthers = valuesOf(wanted)?.some((job) => /^(?!integrations\/).*\//.test(job) || isAnothers(job)) ?? true;
    return isOthers || others.length > 0 ? [] : all;
  }

  private scraped(metric: Metric, scrape: Scrape, { matchers }: Selector, others: Scrape[]): Series | Cause {
    const { target, honorsLabels, metricSteps } = scrape;
    const exporter = metric.resource && scrape.containers.find((one) => programOf(one) === metric.exporter);
    const missing = exporter && withheld(metric, exporter);
    if (missing) return missing;
    const label = (name: string): Label => {
      if (name === "__name__") return { presence: "sure", conditions: [{ operator: "=", value: metric.name }] };
      const own = ownLabel(metric, name);
      const added = target.label(name);
      const refused =
        own === UNKNOWN && exporter && /^(label|annotation)_/.test(name) && withheldLabel(metric, exporter, name);
      if (refused && added.lost) return lostBy(refused);
      if (own && (added.lost || (honorsLabels && name !== "job"))) return own;
      if (added === ADDRESS) return { ...added, exporter: `the address of ${programServing(metric)}` };
      if (metric.labels.has(name) && /^(namespace|pod)$/.test(name) && OF_OTHER_PODS.test(servedBy(metric) ?? ""))
        return lostBy(overwritten(name, scrape));
      if (!added.lost || !added.lost.unheard) return added;
      const isRenamed = !honorsLabels && name.startsWith("exported_") && ownLabel(metric, name.slice(9));
      return isRenamed || this.mayBeAdded(name, others) ? UNKNOWN : lostBy(lacking(metric, name, scrape));
    };
    const named = [...metric.labels.keys(), ...target.named];
    const start: Series = { ...bare(metric), label, named, interval: [scrape.interval, scrape.title] };
    if (metricSteps.length === 0) return start;
    // A step that drops only some series may drop just those that are selected.
    const settled = matchers.filter((one) => metricSteps.every((step) => step.target !== one.label));
    const selected = settled.reduce((series, matcher) => narrowed(series, matcher) ?? series, start);
    const { stoppedBy } = relabel(selected, metricSteps);
    const onlyFilters = metricSteps.every(({ action }) => action === "drop" || action === "keep");
    if (!stoppedBy) return onlyFilters ? start : relabel(start, metricSteps).series;
    return discardedBy(stoppedBy);
  }

  private mayBeAdded(name: string, others: Scrape[]): boolean {
    const adds = ({ target, metricSteps }: Scrape): boolean =>
      !target.label(name).lost || metricSteps.some((step) => step.target === name);
    return this.external.includes(name) || others.some(adds);
  }

  private up({ matchers }: Selector, { note }: Context): Series[] {
    const series: Series = { ...ANY_SERIES, ...SHARE, metric: "up", type: "gauge", result: "unfiltered" };
    const job = matchers.find(({ label, operator }) => label === "job" && operator === "=")?.value ?? "";
    const scrapes = this.scrapes.filter(({ target }) => onlyValue(target.label("job")) === job);
    const meant =
      job &&
      scrapes.length === 0 &&
      !this.scrapes.some(({ mayReach }) => mayReach) &&
      (slipOf(job, this.jobs) ?? (this.jobs.has(`kube-${job}`) ? `kube-${job}` : this.jobOf(job)));
    if (meant) note({ text: `selects up by the job ${job}, which no scrape has`, fix: `Write ${meant}.` });
    if (scrapes.length === 0) return [withLabel(withLabel(series, "job", LIKELY), "instance", LIKELY)];
    return scrapes.map(({ target }) => ({
      ...series,
      named: target.named,
      label: (name) => (target.label(name).lost && this.external.includes(name) ? UNKNOWN : target.label(name)),
    }));
  }

  private jobOf(program: string): string | undefined {
    const scrape = this.scrapes.find(({ programs, owner }) => owner.release && programs[0] === program);
    return scrape && onlyValue(scrape.target.label("job"));
  }

  private noteValues({ labels, exporter }: Metric, { matchers }: Selector, { note }: Context): void {
    for (const matcher of matchers) {
      const listed = labels.get(matcher.label) ?? [];
      // The manual's lists of reasons and conditions are only examples.
      const isClosed = matcher.label === "phase" || listed.includes("true");
      for (const value of listed.length > 0 ? (textsOf(matcher) ?? []) : []) {
        if (!/^\w+$/.test(value) || listed.includes(value)) continue;
        const meant = slipOf(value, listed);
        if (meant || (isClosed && !listed.some((one) => meets(one, matcher))))
          note({
            text: `has the matcher ${written(matcher)}, but ${exporter} has no such value`,
            fix: meant ? `Write ${meant}.` : `Use one of ${listed.join(", ")}.`,
          });
      }
      if (
        matcher.label === "resource" &&
        exporter === "kube-state-metrics" &&
        labels.has("unit") &&
        matcher.operator === "=" &&
        /\W/.test(matcher.value)
      )
        note({
          text: `has the matcher ${written(matcher)}, but ${exporter} writes _ for each other sign there`,
          fix: `Write ${matcher.value.replace(/\W/g, "_")}.`,
        });
    }
  }

  private noteStray({ metric: name = "", matchers }: Selector, { note }: Context): undefined {
    const ofSpans = /^traces_span_?metrics_/.test(name) && !SPAN_NAMES.includes(name) && this.hasOurSpanMetrics();
    // Loki 3 gave its own prefix to the names that it had from Cortex.
    const renamed = matchers.some(({ value }) => value.includes("loki")) && /^cortex_/.test(name);
    const stray = renamed
      ? { exporter: "loki", meant: name.replace("cortex", "loki") }
      : ofSpans
        ? { exporter: "the gateway", meant: nearest(name.replace(/duration(_\w*seconds)?/, "latency"), SPAN_NAMES) }
        : strayOf(name);
    if (!stray || !this.pinned(stray.exporter) || this.mayBeMade(name)) return;
    // An application may use any name under a job of its own.
    const [job] = valuesOf(matchers.filter(({ label }) => label === "job")) ?? [];
    if (job !== undefined && !KNOWN_JOBS.test(job)) return;
    note({
      text: `reads ${name}, which ${[stray.exporter, versionOf(stray.exporter) ?? []].flat().join(" ")} does not make`,
      fix: stray.meant ? `The nearest name is ${stray.meant}.` : "Look up what has replaced it.",
      unknown: true,
    });
  }

  private hasOurSpanMetrics(): boolean {
    const texts = this.stack.processes("collector").map(({ config }) => config?.text ?? "");
    const namespaces = texts.flatMap((text) => text.match(/namespace: traces\.span\S+/g) ?? []);
    return namespaces.length === 1 && namespaces[0] === "namespace: traces.spanmetrics";
  }

  /** Whether the user's own settings could give a series this name. */
  private mayBeMade(name: string): boolean {
    const renames = this.scrapes.some(({ metricSteps }) =>
      metricSteps.some(
        ({ target, replacement }) => target === "__name__" && name.startsWith(replacement.replace(/\$.*/s, "")),
      ),
    );
    const flag = name.startsWith("node_") ? "collector.textfile.directory" : "custom-resource-state-config-file";
    const extended = /^(node|kube)_/.test(name) && this.containers.some((container) => flagOf(container, flag));
    const receiver = name.startsWith("container_") && /kubelet_?stats/;
    const received =
      receiver && this.stack.processes("collector").some(({ config }) => receiver.test(config?.text ?? ""));
    return renames || extended || received;
  }
}
