import { setTimeout as pause } from "node:timers/promises";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { stopAll } from "../support/processes";
import { newStack, type Stack } from "./harness/project";

afterAll(stopAll);

// Each test starts from where the one before it ended.
describe("node groups that an autoscaler resizes", () => {
  let stack: Stack;
  const apps = { instanceTypes: ["m6i.large"], min: 0, max: 10 };
  let nodes: object = { autoscaler: true, minPerZone: 2, maxPerZone: 6, groups: { apps } };
  const scaling = (name: string) => stack.providers.nodeGroups.live.get(`nodes-${name}`).scalingConfig;
  const counts = () => ["0", "1", "apps"].map((name) => scaling(name).desiredSize);

  async function up(change: object) {
    stack.configure({ nodes: (nodes = { ...nodes, ...change }) });
    const run = await stack.up();
    expect(run.status, run.output).toBe(0);
    return run;
  }

  beforeAll(async () => {
    stack = await newStack("dev", { main: "programs/nodes/" });
    await up({});
  }, 600_000);

  it("start at their minimum, and keep the live count when a limit is raised", async () => {
    expect(counts()).toEqual([2, 2, 0]);
    [scaling("0").desiredSize, scaling("apps").desiredSize] = [6, 7];
    await up({ minPerZone: 3, maxPerZone: 8, groups: { apps: { ...apps, max: 20 } } });
    expect(counts()).toEqual([6, 3, 7]);
    expect(scaling("0")).toMatchObject({ minSize: 3, maxSize: 8 });
  });

  it("roll one after another, and keep the nodes that are added before and during the roll", async () => {
    const events: string[] = [];
    scaling("0").desiredSize = 7;
    Object.assign(scaling("apps"), { maxSize: 30, desiredSize: 25 });
    stack.providers.nodeGroups.rolling = async (name, timeout) => {
      events.push(`${name} has ${timeout / 60} minutes`);
      await pause(300);
      if (name === "nodes-0") scaling("0").desiredSize = 8;
      events.push("done");
    };
    await up({ releaseVersion: "1.36.0-20260901" });
    expect(events.join(", ")).toBe(
      "nodes-0 has 220 minutes, done, nodes-1 has 220 minutes, done, nodes-apps has 460 minutes, done",
    );
    expect(counts()).toEqual([8, 3, 25]);
  });

  it("keep it when a limit follows one set by hand, and warn when a lower limit takes nodes", async () => {
    const { output } = await up({ maxPerZone: 5, groups: { apps: { ...apps, max: 30 } } });
    expect(counts()).toEqual([5, 3, 25]);
    expect(output).toContain("nodes-0 has 8 nodes, and its limit is 5");
  });

  it("are left alone when they cannot be read", async () => {
    stack.providers.nodeGroups.denied = true;
    stack.configure({ nodes: { ...nodes, maxPerZone: 9 } });
    const { status, output, operations } = await stack.up();
    expect(status).not.toBe(0);
    expect(output).toContain("Allow eks:ListNodegroups");
    expect(operations).toEqual([]);
  });
});
