import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { alertsIn } from "../../../components/observability/alerting/catalog";
import { EQUIVALENTS } from "../../../components/observability/alerting/equivalents";
import { shippedRules } from "../../../components/observability/gather";
import { LOG_ALERTS } from "../../../components/observability/logs/alerts";
import { PARTS } from "../../../components/observability/parts";
import { SLO_ALERTS } from "../../../components/workloads/slo/rules";
import type { AlertCase } from "../../support/alert-cases";
import { ROOT } from "../../support/files";

const FOLDER = join(ROOT, "test/integration/alerts");
const shipped = [...alertsIn(shippedRules(PARTS)), ...EQUIVALENTS].map(({ alert }) => alert);
const PROMQL = [...new Set([...shipped, ...Object.values(SLO_ALERTS)])];

const cases: AlertCase[] = [];

beforeAll(async () => {
  for (const file of readdirSync(FOLDER).filter((name) => name.endsWith(".cases.ts")))
    cases.push(...((await import(join(FOLDER, file))).cases ?? []));
});

test.each(PROMQL)("%s has a case where it fires and one where it stays quiet", (name) => {
  const kinds = cases
    .filter(({ alert }) => alert === name)
    .map(({ firing }) => (firing.length > 0 ? "fires" : "quiet"));
  expect([...new Set(kinds)].sort()).toEqual(["fires", "quiet"]);
});

// promtool cannot run LogQL, so the log alerts have runbooks but no cases.
test.each([...PROMQL, ...LOG_ALERTS.map(({ alert }) => alert)])("%s has a runbook with its three sections", (name) => {
  const text = readFileSync(join(ROOT, `docs/runbooks/${name}.md`), "utf8");
  expect(text).toMatch(new RegExp(`^# ${name}\n`));
  for (const section of ["Meaning", "Diagnose", "Fix"])
    expect(text).toMatch(new RegExp(`^## ${section}\n\n[^#\\s]`, "m"));
});
