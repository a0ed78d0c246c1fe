import { expect, test } from "vitest";
import { ruleGroupSpecs } from "../../../components/contracts/alerts";
import { sloList, type SloSpec } from "../../../components/workloads/slo/options";
import { sloRules } from "../../../components/workloads/slo/rules";
import { promtoolTest } from "../support/promtool";
import { budgets, cases } from "./slo.cases";

const shop = { service: "checkout", namespace: "shop", team: "payments", objective: 99 };
const SLOS: SloSpec[] = [
  { ...shop, name: "available", objective: 99.9 },
  { ...shop, name: "quick", latency: "1s" },
  {
    ...shop,
    name: "own-counter",
    matchers: { job: "api" },
    counter: { name: "http_requests_total", errors: { code: { regex: "5.." } } },
  },
  { ...shop, name: "two-counters", matchers: {}, counter: { name: "jobs_total", errorCounter: "jobs_failed_total" } },
  {
    ...shop,
    name: "own-histogram",
    latency: "0.3s",
    matchers: { route: { not: "/healthz" } },
    histogram: { name: "rpc_duration", unit: "milliseconds" },
  },
];
const groups = (slos: SloSpec[]) => ruleGroupSpecs(sloList.parse(slos).map((slo) => sloRules(slo, "7d")));

test.each(cases)("$alert: $when", async (testCase) => {
  const hasLatency = Object.keys(testCase.series).some((series) => series.includes("latency"));
  await expect(promtoolTest(groups(SLOS.slice(0, hasLatency ? 2 : 1)), testCase)).resolves.toBeUndefined();
});

test.each(budgets)("the budget where $when", async (testCase) => {
  await expect(promtoolTest(groups(SLOS), testCase)).resolves.toBeUndefined();
});

test("Prometheus reads an awkward service name as text", async () => {
  const service = 'a"} or {{ .b }}\\ é\n';
  const labels = `namespace="shop",span_kind="SPAN_KIND_SERVER",service_name=${JSON.stringify(service)}`;
  const series = { [`traces_spanmetrics_calls_total{${labels}}`]: "0+60x10" };
  const testCase = { when: "", series, at: "10m", expect: { "sum(slo:requests:rate5m)": { "{}": 1 } } };
  await expect(promtoolTest(groups([{ ...shop, name: "odd", service }]), testCase)).resolves.toBeUndefined();
});
