import { expect, test } from "vitest";
import { run } from "../../cli/main";
import { plan, stackFile, STACKS } from "../support/plans";

const YEAR = { retention: { metrics: "365d" } };
const capacityOf = async (settings: object, stack = "qa") => (await plan(stack, settings)).capacity ?? [];
const limitedTo = (retentionSize: string) => ({
  helmValues: { "kube-prometheus-stack": { prometheus: { prometheusSpec: { retentionSize } } } },
});

test.each([...STACKS, "local"])("the disk of %s holds its retention", async (stack) => {
  const [metrics] = await capacityOf({}, stack);
  expect(metrics?.days).toBeGreaterThan(metrics?.retentionDays ?? Infinity);
  expect(metrics?.warning).toBeUndefined();
});

test("a year does not fit, and the size that the warning names is the least that does", async () => {
  // 3,000 samples of 2 bytes a second are 0.483 GiB a day, and 176.2 GiB a year.
  const { status, stdout } = await run(["plan", "--stack", "qa", "--config", stackFile(YEAR)]);
  expect(status).toBe(0);
  expect(stdout).toContain("about 33.1 days of metrics in 16 GiB, at 3,000 samples a second");
  expect(stdout).toMatch(/Warnings\n.*not the 365 .* Set metrics\.diskGiB to 222, or shorten/);
  expect((await capacityOf({ ...YEAR, metrics: { diskGiB: 222 } }))[0]).not.toHaveProperty("warning");
  expect((await capacityOf({ ...YEAR, metrics: { diskGiB: 221 } }))[0]).toHaveProperty("warning");
});

test.each([
  [{ cost: { metricsSamplesPerSecond: 30_000 } }, 3.3, /30,000 samples.*metrics\.diskGiB to 92,/],
  [{ cost: { metricsSamplesPerSecond: 1e7 } }, 0, /more than metrics\.diskGiB can be/],
  [limitedTo("2GB"), 4.1, /Set retentionSize in helmValues to 8GiB,/],
  [{ ...YEAR, ...limitedTo("2GB") }, 4.1, /metrics\.diskGiB to 222 and retentionSize in helmValues to 177GiB/],
  [{ ...YEAR, ...limitedTo("") }, 41.4, /Set metrics\.diskGiB to 222,/],
])("%j holds %d days", async (settings, days, warning) => {
  expect(await capacityOf(settings)).toMatchObject([{ days, warning: expect.stringMatching(warning) }]);
});

test("a stack without metrics has no forecast", async () => {
  expect(await capacityOf({ metrics: { enabled: false } })).toEqual([]);
});

async function compactorWarning(stack: string, longTerm: object, more: object = {}) {
  const settings = { metrics: { longTerm: { retention: "365d", ...longTerm } }, ...more };
  const { stdout, stderr } = await run(["plan", "--stack", stack, "--config", stackFile(settings, stack)]);
  expect(stdout).toMatch(/thanos/);
  return /Thanos's compactor has.*/.exec(stdout + stderr)?.[0];
}

test.each([...STACKS, "local"])("the compactor of %s holds the rate that its size assumes", async (stack) => {
  expect(await compactorWarning(stack, { retention: "90d" })).toBeUndefined();
});

test("a compactor that cannot hold the stated rate is told the least disk that can", async () => {
  // Two weeks of 100,000 samples of 2 bytes a second are 225.3 GiB, which it holds twice.
  const rate = { cost: { metricsSamplesPerSecond: 100_000 } };
  expect(await compactorWarning("prod", {}, rate)).toMatch(/has 150 GiB.* Set metrics\.longTerm\.diskGiB to 451\./);
  expect(await compactorWarning("prod", { diskGiB: 450 }, rate)).toBeDefined();
  expect(await compactorWarning("prod", { diskGiB: 451 }, rate)).toBeUndefined();
});
