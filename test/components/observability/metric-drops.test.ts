import { expect, test } from "vitest";
import { asHub } from "../../support/fleet";
import { plan, release } from "../../support/plans";
import { gathered } from "../../support/site";

const withDrop = (drop: object[], more = {}) => gathered({ metrics: { drop }, ...more });
const classesOf = ({ chartValues }: any) => chartValues.prometheus.prometheusSpec.scrapeClasses;

test.each<[object, RegExp]>([
  [{}, /drop\[0\] applies to every metric/],
  [{ metric: ".+" }, /drop\[0\] applies to every metric/],
  [{ label: "user_id", splitsSeries: true }, /drop\[0\] applies to every metric/],
  [{ metric: "debug_*" }, /write debug_\.\* for a prefix/],
  [{ metric: "debug_(" }, /is not RE2/],
  [{ metric: "^debug$" }, /needs no \$/],
  [{ metric: "" }, /is not a metric's name/],
  [{ metric: "http.server.duration" }, /stores an OTLP metric with underscores/],
  [{ metric: "a", job: "{{ .Values }}" }, /drop\[0\]\.job/],
  [{ metric: "a", label: "user.id", splitsSeries: true }, /is not a label name/],
  [{ metric: "a", label: "user_id" }, /splitsSeries is missing.*duplicate samples/],
  [{ metric: "a", splitsSeries: true }, /label is missing/],
  ...["pod", "instance", "le", "collector", "__name__"].map((label): [object, RegExp] => [
    { metric: "a", label, splitsSeries: false },
    /label tells series apart/,
  ]),
])("metrics.drop refuses %j", (rule, message) => expect(() => withDrop([rule])).toThrow(message));

test("a stack with no rule has no scrape class, and so leaves the default to helmValues", () => {
  const helmValues = { "kube-prometheus-stack": { prometheus: { prometheusSpec: { scrapeClasses: [] } } } };
  expect(classesOf(withDrop([], { helmValues }))).toBeUndefined();
});

test.each([
  [{ scrapeClasses: [{ name: "mine" }] }, /scrapeClasses .*replaces the default class/],
  [{ "scrapeClasses+": [{ name: "mine", default: true }] }, /a second default class/],
])("the scrape classes %j cannot silently undo it", async (prometheusSpec, message) => {
  const helmValues = { "kube-prometheus-stack": { prometheus: { prometheusSpec } } };
  const drop = [{ metric: "debug_.*" }];
  expect(() => withDrop(drop, { helmValues })).toThrow(message);
  await expect(plan("dev", { metrics: { drop }, helmValues })).rejects.toThrow(message);
});

test("a hub keeps its one class, under the name that its monitors may use", async () => {
  const { inputs } = release(
    await plan("dev", asHub({}, { metrics: { drop: [{ job: "a" }] } })),
    "kube-prometheus-stack",
  );
  expect(JSON.stringify(inputs).match(/"default":true/g)).toHaveLength(1);
  expect(inputs.values.prometheus.prometheusSpec.scrapeClasses).toMatchObject([
    { name: "hub", relabelings: [{ targetLabel: "cluster" }], metricRelabelings: [{ action: "drop" }] },
  ]);
});

test("metrics.countSeries turns off the rules that read every series, and keeps the alerts", () => {
  const groups = (countSeries: boolean) =>
    gathered({ metrics: { countSeries } }).rules.cardinality.map(({ name }) => name);
  expect([groups(true), groups(false)]).toEqual([["cardinality", "series-counts"], ["cardinality"]]);
});
