import { describe, expect, it } from "vitest";
import { useProject, WITH_PACK } from "./harness/project";

const newStack = useProject();

const mandatory = (violations: any[]) => violations.filter(({ enforcementLevel }) => enforcementLevel === "mandatory");

describe("the pack, in a first preview and with no configuration flag", () => {
  const short = { retention: { metrics: "14d", logs: "29d", traces: "6d" } };

  it("stops prod's up below each floor, before anything is created", async () => {
    const stack = await newStack("prod", { settings: short });
    const { status, output, violations, operations } = await stack.run("up", "--yes", ...WITH_PACK);
    expect(status).not.toBe(0);
    const messages = mandatory(violations).map(({ message }) => message);
    for (const floor of [/prometheus[^]*\b15d/i, /loki[^]*\b30d/i, /tempo[^]*\b7d/i])
      expect(messages, output).toContainEqual(expect.stringMatching(floor));
    expect(output).not.toMatch(/can't run/i);
    expect(operations).toEqual([]);
  });

  it("lets dev keep the same periods, and stops it above its ceiling", async () => {
    const stack = await newStack("dev", { settings: { retention: { ...short.retention, logs: "91d" } } });
    const { status, output, violations } = await stack.preview(...WITH_PACK);
    expect(status).not.toBe(0);
    expect(violations, output).not.toEqual([]);
    for (const { message } of violations) expect(message).toMatch(/loki[^]*\b90d/i);
  });

  it.each(["dev", "prod"])("stops an OnFailure Job in %s", async (name) => {
    const stack = await newStack(name, { main: "programs/job.ts", settings: { restartPolicy: "OnFailure" } });
    const { status, output, violations } = await stack.preview(...WITH_PACK);
    expect(status).not.toBe(0);
    expect(violations, output).toMatchObject([
      { enforcementLevel: "mandatory", message: expect.stringMatching(/OnFailure[^]*Never/) },
    ]);
  });

  it("passes the same Job with Never", async () => {
    const stack = await newStack("prod", { main: "programs/job.ts", settings: { restartPolicy: "Never" } });
    const { status, output, violations } = await stack.preview(...WITH_PACK);
    expect(status, output).toBe(0);
    expect(violations).toEqual([]);
  });
});
