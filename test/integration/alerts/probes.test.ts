import { test } from "vitest";
import { ruleGroupSpecs } from "../../../components/contracts/alerts";
import { PROBE_ALERTS, PROBER_HEALTH } from "../../../components/observability/probes/alerts";
import { one, plan } from "../../support/plans";
import { promtoolTest } from "../support/promtool";
import { cases } from "./probes.cases";

test.each(cases)("$alert when $when", (each) => promtoolTest(ruleGroupSpecs([PROBE_ALERTS, PROBER_HEALTH]), each));

test.each([
  ["the address has been down for ten minutes", "1x70 0x10", [{ slo: "up" }]],
  ["it is up", "1x80", []],
  ["the prober is down", "1x60 stale", []],
])("an SLO on a probe, when %s", async (when, values, firing) => {
  const planned = await plan("dev", {
    probes: [{ name: "shop", url: "https://shop.example.com/" }],
    slos: [{ name: "up", service: "shop", namespace: "shop", objective: 99.9, probe: "shop" }],
  });
  const series = {
    'probe_success{job="probes",probe="shop"}': values,
    'probe_success{job="probes",probe="other"}': "0x80",
  };
  const { groups } = one(planned, "PrometheusRule", "slo-up").inputs.spec;
  await promtoolTest(groups, { alert: "SloFastBurn", when, at: "80m", series, firing });
});
