import { describe, expect, test } from "vitest";
import { quantity } from "../../../components/workloads/autoscaler/hpa";
import { podPattern, seriesName } from "../../../components/workloads/autoscaler/names";
import { autoscalerList } from "../../../components/workloads/autoscaler/options";
import { logRules } from "../../../components/workloads/autoscaler/rules";
import { logqlProblem } from "../../../lib/queries/logql";
import { mayYield } from "../../../proof/check/rules/autoscaling-names";
import { one, plan, release, waitsFor } from "../../support/plans";

const api = { deployment: "api", namespace: "shop", maxReplicas: 5 };
const p95 = { name: "p95", logField: "response_time_ms", target: 250 };

describe("Autoscaler", () => {
  test("a setting makes the chain, with Loki's rule in the namespace's tenant", async () => {
    const planned = await plan("test", {
      logs: { tenants: [{ name: "retail", namespaces: ["sh*"] }] },
      autoscalers: [{ ...api, cpu: "70%", metrics: [p95], stabilization: { up: 0 } }],
    });
    const hpa = one(planned, "HorizontalPodAutoscaler");
    const [rule] = one(planned, "PrometheusRule", "shop.api").inputs.spec.groups[0].rules;
    const { metadata, data } = one(planned, "ConfigMap", "shop.api").inputs;
    expect(metadata.annotations.loki_tenant).toBe("retail");
    expect(rule.expr).toContain(JSON.parse(data["autoscaler.shop.api.yaml"]).groups[0].rules[0].record);
    expect(hpa.inputs.spec).toMatchObject({
      metrics: [{ resource: { target: { averageUtilization: 70 } } }, { pods: { metric: { name: rule.record } } }],
      behavior: { scaleUp: { stabilizationWindowSeconds: 0 }, scaleDown: { stabilizationWindowSeconds: 300 } },
    });
    expect(waitsFor(planned, hpa, release(planned, "prometheus-adapter"))).toBe(true);
  });

  test.each([["a.b"], [["http.ms"]], ["by"], ["took ms"]])("the field %j gives valid LogQL", (logField) => {
    const [options] = autoscalerList.parse([{ ...api, metrics: [{ ...p95, logField, app: 'a"} or {' }] }]);
    const [{ expr }] = logRules(options);
    expect(logqlProblem(expr, "metric")).toBeUndefined();
  });

  test("quantities are canonical", () => {
    expect([0.001, 0.1 + 0.2, 1.5, 250, 2000, 1e12].map(quantity)).toEqual(["1m", "300m", "1500m", "250", "2k", "1T"]);
  });

  test("names never collide", () => {
    const pairs = [
      ["a-b", "c"],
      ["a", "b_c"],
      ["a.b", "c"],
      ["a--b", "c"],
    ];
    expect(new Set(pairs.map(([deployment, metric]) => seriesName("pods", deployment, metric))).size).toBe(4);
  });

  test("a Deployment's pods match at every length of name, and its neighbours' do not", () => {
    const matches = (name: string, pod: string) => new RegExp(`^${podPattern(name)}$`).test(pod);
    for (let length = 1; length < 80; length++) {
      const name = "a".repeat(length);
      expect(matches(name, `${`${name}-7d9f8b6c5d-`.slice(0, 58)}x2k4p`), name).toBe(true);
    }
    for (const pod of ["api-v2-7d9f8b6c5d-x2k4p", "api-0", "api-migrate-x2k4p"])
      expect(matches("api", pod)).toBe(false);
  });

  test.each([
    [{}, "metrics"],
    [{ cpu: 0.7 }, "cpu"],
    [{ cpu: 70, minReplicas: 0 }, "minReplicas"],
    [{ cpu: 70, minReplicas: 6 }, "maxReplicas"],
    [{ cpu: 70, stabilization: { down: "2h" } }, "stabilization.down"],
    [{ metrics: [p95, p95] }, "metrics.1.name"],
    [{ metrics: [{ ...p95, quantile: 95 }] }, "metrics.0.quantile"],
    [{ metrics: [{ ...p95, target: 0 }] }, "metrics.0.target"],
    [{ metrics: [{ ...p95, query: "up" }] }, "metrics.0"],
    [{ metrics: [{ ...p95, logField: 'a"b' }] }, "metrics.0.logField"],
    [{ metrics: [{ name: "r", target: 1, rate: "rate(x[1m])" }] }, "metrics.0.rate"],
    [{ metrics: [{ name: "r", target: 1, gauge: "x", window: "2m" }] }, "metrics.0.window"],
    [{ metrics: [{ name: "r", target: 1, gauge: "x", matchers: { pod: "a" } }] }, "metrics.0.matchers.pod"],
    [{ metrics: [{ ...p95, quantil: 0.5 }] }, "metrics.0"],
  ])("%j is refused at %s", (stated, path) => {
    const { error } = autoscalerList.safeParse([{ ...api, ...stated }]);
    expect(error?.issues.map((issue) => issue.path.join("."))).toEqual([`0.${path}`]);
  });

  test.each([
    [
      { seriesQuery: 'hits_total{pod!=""}', name: { matches: "^(.*)_total$", as: "${1}_rate" } },
      "hits_rate",
      "hits_total",
    ],
    [
      { seriesQuery: '{__name__=~"app_.+"}', name: { matches: "^(.*)_total$", as: "${1}_rate" } },
      "app_a_rate",
      "db_a_rate",
    ],
    [{ seriesQuery: '{pod!=""}', seriesFilters: [{ isNot: "^go_" }] }, "hits", "go_threads"],
  ])("check knows the names that %j yields", (rule, served, other) => {
    expect([mayYield(rule, served), mayYield(rule, other)]).toEqual([true, false]);
  });
});
