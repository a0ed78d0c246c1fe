// What the analyses say, held against the real Prometheus and Alertmanager.
import { execFileSync, spawnSync } from "node:child_process";
import fc from "fast-check";
import { afterAll, beforeAll, expect, test } from "vitest";
import { holds, parseMatchers } from "../../../lib/queries/alert-matchers";
import { canHold, meets } from "../../../lib/queries/meaning/conditions";
import { follow } from "../../../lib/queries/meaning/follow";
import { fromPromql } from "../../../lib/queries/meaning/from-promql";
import { relabel, stepOf } from "../../../lib/queries/meaning/relabeling";
import { ANY_SERIES, type Fault, type Series } from "../../../lib/queries/meaning/series";
import { parsePromql } from "../../../lib/queries/promql";
import { runningProblem } from "../../../lib/queries/template-fields";
import { metricNamed, strayOf } from "../../../proof/check/rules/queries/catalog";
import { tempFile } from "../../support/files";
import { scrapedIn } from "../../tools/metric-catalog";
import { type History, remoteWrite } from "../dashboards/remote-write";
import { startAlertmanager } from "../support/alertmanager";
import { skippingCharts } from "../support/charts";
import { stopAll, until } from "../support/processes";
import { program } from "../support/programs";
import { startPrometheus } from "../support/prometheus";

const LABELS = ["a", "b", "c"];
const SEED = { seed: 28 };
const NOW = Math.floor(Date.now() / 1000);

let prometheus: Awaited<ReturnType<typeof startPrometheus>>;

beforeAll(async () => {
  prometheus = await startPrometheus({ enableRemoteWriteReceiver: true });
  const sets = ["x", "y"].flatMap((a) => ["x", "y"].flatMap((b) => ["x", "y"].map((c) => ({ a, b, c }))));
  const histories = sets.map((labels, index): History => ({
    labels: { __name__: "m", ...labels },
    samples: [1, 2, 3].map((count) => [NOW - 100 + 30 * count, count * index]),
  }));
  await remoteWrite(prometheus.url, histories);
}, 120_000);

afterAll(stopAll);

const label = fc.constantFrom(...LABELS);
const labels = fc.subarray(LABELS).map((list) => list.join(", "));
const matcher = fc
  .tuple(label, fc.constantFrom('="x"', '="y"', '!="x"', '=~"x|y"', '=~".+"'))
  .map((parts) => parts.join(""));
const selector = fc.array(matcher, { maxLength: 2 }).map((list) => `m{${list.join(", ")}}`);
const pick = (text: string) => fc.constantFrom(...text.split("|"));

const { query } = fc.letrec<{ query: string }>((tie) => ({
  query: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(
      selector,
      selector.map((one) => `rate(${one}[5m])`),
      selector.map((one) => `absent(no${one})`),
      fc.constant("vector(1)"),
    ),
    fc
      .tuple(pick("sum|max|count|group"), pick("by|without"), labels, tie("query"))
      .map(([name, by, list, inner]) => `${name} ${by} (${list}) (${inner})`),
    fc
      .tuple(
        tie("query"),
        pick("+|-|*|>=|>= bool"),
        pick("on|ignoring"),
        labels,
        pick("|group_left ()|group_right ()|group_left (c)"),
        tie("query"),
      )
      .map(([left, sign, on, list, many, right]) => `(${left} ${sign} ${on} (${list}) ${many} ${right})`),
    fc
      .tuple(tie("query"), pick("and|or|unless|and on (a)|or on (a)|*"), tie("query"))
      .map((parts) => `(${parts.join(" ")})`),
    fc.tuple(tie("query"), pick("> 1|== 0|< 1|* 2|- 3|offset 1s * 2")).map((parts) => parts.join(" ")),
    fc
      .tuple(tie("query"), label, pick("z|$1|"), label, pick("x|(.*)"))
      .map(([inner, ...rest]) => `label_replace(${inner}, "${rest.join('", "')}")`),
  ),
}));

test(
  "each series that Prometheus returns has the labels and the value that were foreseen",
  { timeout: 120_000 },
  async () => {
    const seen = { series: 0, lost: 0, empty: 0 };
    for (const text of new Set(fc.sample(query, { ...SEED, numRuns: 900 }))) {
      const parsed = parsePromql(text);
      const real = await prometheus.query(text, NOW).catch(() => undefined);
      if (parsed.problem !== undefined || !real) continue;
      const faults: Fault[] = [];
      const context = { stored: () => [ANY_SERIES], note: (fault: Fault) => void faults.push(fault) };
      const foreseen = follow(fromPromql(parsed.top, text), context) as Series[];
      for (const { labels: has, value } of real) {
        const fits = (one: Series) =>
          value >= one.low &&
          value <= one.high &&
          LABELS.every((name) => one.label(name).conditions.every((each) => meets(has[name] ?? "", each)));
        expect(foreseen.some(fits), `${text} gave ${JSON.stringify(has)} ${value}`).toBe(true);
      }
      seen.series += real.length;
      seen.lost += Number(real.length > 0 && LABELS.some((name) => foreseen.every((one) => one.label(name).lost)));
      // These pass an empty result on.
      if (
        /\b(or|unless)\b/.test(text) ||
        !faults.some((fault) => /^(gets|selects) nothing|never holds/.test(fault.text))
      )
        continue;
      if (!text.includes("absent(")) expect(real, `${text} ${faults[0]?.text}`).toEqual([]);
      seen.empty++;
    }
    for (const count of Object.values(seen)) expect(count).toBeGreaterThan(50);
  },
);

const PATTERNS = ["x", "y", "x|y", "x.*", "y.+", ".*y", ".*", ".+", "", "xy?", "(x|y);x", "x;.*", "[xy]+"];

test("conditions that cannot hold are met by no value", () => {
  const values = ["", "x", "y", "z", "xx", "xy", "yx", "yy", "xyy", "xz", "zy", "x;x", "y;x", "x;"];
  const condition = fc.record({ operator: pick("=|!=|=~|!~"), value: fc.constantFrom(...PATTERNS) });
  const refused = fc
    .sample(fc.array(condition, { maxLength: 3 }), { ...SEED, numRuns: 3000 })
    .filter((all) => !canHold(all));
  expect(refused.length).toBeGreaterThan(500);
  expect(refused.filter((all) => values.some((value) => all.every((one) => meets(value, one))))).toEqual([]);
});

test(
  "Prometheus keeps no target of a chain that nothing can pass, and none has a label that is lost",
  { timeout: 120_000 },
  async () => {
    const source_labels = fc.uniqueArray(label, { minLength: 1, maxLength: 2 });
    const regex = fc.constantFrom(...PATTERNS);
    const step = fc.oneof(
      { weight: 4, arbitrary: fc.record({ action: pick("keep|drop"), source_labels, regex }) },
      fc.record({ source_labels, regex, target_label: label, replacement: pick("x|$1|") }),
      fc.record({ action: fc.constant("labeldrop"), regex: label }),
    );
    const chains = fc.sample(fc.array(step, { minLength: 1, maxLength: 3 }), { ...SEED, numRuns: 150 });
    const values = ["", "x", "y", "xy"];
    const static_configs = values.flatMap((a) =>
      values.flatMap((b) => values.map((c) => ({ targets: ["127.0.0.1:1"], labels: { a, b, c } }))),
    );
    const scrape_configs = chains.map((relabel_configs, index) => ({
      job_name: `j${index}`,
      static_configs,
      relabel_configs,
      scrape_interval: "1y",
    }));
    const server = await startPrometheus({}, JSON.parse(JSON.stringify({ scrape_configs })));
    const targets = await until("the targets", async () => {
      const { activeTargets, droppedTargetCounts } = await server.api("targets");
      return (
        Object.keys(droppedTargetCounts).length === chains.length &&
        activeTargets.length > 0 &&
        (activeTargets as any[])
      );
    });
    let stopped = 0;
    for (const [index, chain] of chains.entries()) {
      const { series, stoppedBy } = relabel(
        ANY_SERIES,
        chain.map((rule) => stepOf(rule, "")),
      );
      const kept = (targets as any[]).filter(({ scrapePool }) => scrapePool === `j${index}`);
      const fits = (has: any) =>
        !stoppedBy && LABELS.every((name) => series.label(name).conditions.every((one) => meets(has[name] ?? "", one)));
      expect(kept.filter((target) => !fits(target.labels)).length, JSON.stringify(chain)).toBe(0);
      stopped += Number(stoppedBy !== undefined);
    }
    expect(stopped).toBeGreaterThan(10);
  },
);

async function unknownIn(url: string) {
  const families = [...scrapedIn(await (await fetch(`${url}/metrics`)).text())];
  expect(families.filter(({ name }) => metricNamed(name)).length).toBeGreaterThan(40);
  return families.flatMap(({ name, type, labels: has }) => {
    const known = metricNamed(name);
    if (!known) return strayOf(name) ? name : [];
    const allowed = [...known.labels.keys(), ...known.optional, "le"];
    const sound =
      [type, "unknown"].includes(known.type) && (allowed.includes("*") || has.every((one) => allowed.includes(one)));
    return sound ? [] : name;
  });
}

test("the catalog has what Prometheus says of itself", async () => {
  expect(await unknownIn(prometheus.url)).toEqual([]);
});

test.skipIf(skippingCharts)("and what Alertmanager does", async () => {
  const { url } = await startAlertmanager({ route: { receiver: "a" }, receivers: [{ name: "a" }] });
  expect(await unknownIn(url)).toEqual([]);
});

test.skipIf(skippingCharts)("matchers hold where amtool's do", () => {
  const texts = [
    "a=x",
    'a = "x"',
    "a='x'",
    'a=~"x|y"',
    'a!~"x.+"',
    'b=""',
    '{a="x", b!="y"}',
    String.raw`a=~"\w"`,
    "a=~x, b=y",
    "a=*",
  ];
  const routes = texts.map((text, index) => ({ matchers: [text], receiver: `r${index}`, continue: true }));
  const receivers = [{ name: "none" }, ...routes.map(({ receiver }) => ({ name: receiver }))];
  const file = tempFile("alertmanager.yaml", JSON.stringify({ route: { receiver: "none", routes }, receivers }));
  for (const has of [{ a: "x" }, { a: "x", b: "y" }, { a: "xy" }] as Record<string, string>[]) {
    const args = [
      "config",
      "routes",
      "test",
      `--config.file=${file}`,
      ...Object.entries(has).map((pair) => pair.join("=")),
    ];
    const ours = texts.flatMap((text, index) =>
      parseMatchers(text)!.every((one) => holds(one, has)) ? `r${index}` : [],
    );
    expect(ours.join()).toBe(
      execFileSync(program("amtool"), args, { encoding: "utf8", stdio: "pipe" }).trim().split("\n").at(-1),
    );
  }
});

test.skipIf(skippingCharts)("a notification's template fails where amtool's does", () => {
  const fields = "Receiver Status Alerts.Firing Alerts.Labels GroupLabels.a ExternalURL Labels.a StartsAt Value";
  const file = tempFile("a.tmpl", "");
  for (const field of fields.split(" "))
    for (const text of [`{{ .${field} }}`, `{{ range .Alerts }}{{ .${field} }}{{ end }}`]) {
      const args = ["template", "render", `--template.glob=${file}`, `--template.text=${text}`];
      const fails = spawnSync(program("amtool"), args).status !== 0;
      expect(runningProblem(text, "notification") !== undefined, text).toBe(fails);
    }
});
