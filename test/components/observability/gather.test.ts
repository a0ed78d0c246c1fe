import { expect, test } from "vitest";
import type { Part } from "../../../components/contracts/part";
import { timeseries } from "../../../components/observability/common/panels";
import { gather } from "../../../components/observability/gather";
import { PARTS } from "../../../components/observability/parts";
import { site } from "../../support/site";

const alert = {
  alert: "ArchiveDown",
  expr: "absent(up)",
  severity: "warning",
  summary: "a",
  description: "b",
} as const;
const panel = () =>
  timeseries({ title: "Archived blocks", description: "a", unit: "short", queries: [{ expr: "up" }] });

const ARCHIVE: Part<{ archive?: object }> = {
  stage: "store",
  isOn: ({ archive }) => archive !== undefined,
  guardedPods: ["archive"],
  health: [{ name: "archive-health", rules: [alert] }],
  status: () => ({ targets: { Archive: 'job="archive"' }, panels: [panel()] }),
  dashboards: () => ({ archive: { title: "Archive" } }),
  dataSources: () => [{ uid: "archive" }],
  chartValues: () => ({ prometheus: { prometheusSpec: { disableCompaction: true } } }),
};

test("one more entry in the list of parts reaches all that a stack has one of", () => {
  const all: any = gather<any>([...PARTS, ARCHIVE], { ...site(), archive: {} });
  expect(all.networkPolicy.spec.podSelector.matchExpressions[0].values).toContain("archive");
  expect(all.alerts.subjects["stack-health"].at(-1).rules).toEqual([alert]);
  expect(all.dashboards.archive).toEqual({ title: "Archive" });
  expect(all.dashboards["stack-health"].panels[0].targets.at(-1).legendFormat).toBe("Archive");
  expect(all.dashboards["stack-health"].panels.map(({ title }) => title)).toContain("Archived blocks");
  expect(all.dataSources.map(({ uid }) => uid)).toEqual(["loki", "tempo", "archive"]);
  expect(all.chartValues.prometheus.prometheusSpec).toMatchObject({ disableCompaction: true, replicas: 1 });
});

test("a part that is off adds nothing but its guard", () => {
  const { networkPolicy, ...off } = gather<any>([...PARTS, ARCHIVE], site());
  expect(JSON.stringify(networkPolicy)).toContain("archive");
  expect(JSON.stringify(off)).toBe(JSON.stringify({ ...gather(PARTS, site()), networkPolicy: undefined }));
});
