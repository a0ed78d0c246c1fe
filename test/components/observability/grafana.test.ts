import { expect, test } from "vitest";
import { dataSources } from "../../../components/observability/grafana/data-sources";
import { tenantUid } from "../../../components/observability/grafana/uids";
import { monitoringAddress } from "../../../components/support/kubernetes";

const stores = { loki: monitoringAddress("loki", 3100), tempo: monitoringAddress("tempo", 3200) };

test("a tenant's uid is its name for as long as that fits", () => {
  expect(tenantUid("payments")).toBe("loki-payments");
  expect(tenantUid("a".repeat(35))).toBe(`loki-${"a".repeat(35)}`);
});

test("any tenants get distinct names, and distinct uids that Grafana accepts", () => {
  const names = ["all", "all-tenants", "a.b", "a_b", "a!b", "a".repeat(36), "a".repeat(150), `${"a".repeat(149)}b`];
  const sources = dataSources({ logs: { tenants: names.map((name) => ({ name, namespaces: ["x"] })) } }, stores);
  for (const { uid } of sources) expect(uid).toMatch(/^[\w-]{1,40}$/);
  for (const key of ["uid", "name"]) expect(new Set(sources.map((source) => source[key])).size).toBe(names.length + 3);
});
