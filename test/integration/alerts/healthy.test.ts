import { beforeAll, describe, test } from "vitest";
import type { Series } from "../../support/alert-cases";
import { all } from "../../support/plans";
import { chartsMissing, render } from "../support/charts";
import { promtoolTest } from "../support/promtool";
import { healthyCluster, MINUTES } from "./healthy-cluster";

describe.skipIf(chartsMissing)("every rule of dev, upstream's included", () => {
  let groups: any[];
  let healthy: Series;

  beforeAll(async () => {
    const { plan, objects, ofKind } = await render("dev");
    const ours = all(plan, "PrometheusRule").map(({ inputs }) => inputs);
    groups = [...ofKind("PrometheusRule"), ...ours].flatMap(({ spec }) => spec.groups);
    healthy = healthyCluster(objects);
  }, 120_000);

  const everFired = (series: Series, minutes: number, ...names: string[]) =>
    promtoolTest(groups, {
      when: "the cluster has run since its install",
      series,
      at: `${minutes}m`,
      expect: {
        'group by (alertname) (max_over_time(ALERTS{alertstate="firing"}[1d]))': Object.fromEntries(
          names.map((name) => [`{alertname="${name}"}`, 1]),
        ),
      },
    });

  test("fires nothing but the Watchdog on a healthy cluster", () => everFired(healthy, MINUTES, "Watchdog"));

  test("fires one more alert when a node runs short of memory", () => {
    const available = Object.keys(healthy).find((name) => name.startsWith("node_memory_MemAvailable_bytes"))!;
    return everFired({ ...healthy, [available]: "1000x30" }, 25, "Watchdog", "NodeMemoryHighUtilization");
  });
});
