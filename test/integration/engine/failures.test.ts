import { describe, expect, it } from "vitest";
import { plan } from "../../support/plans";
import { useProject } from "./harness/project";

const newStack = useProject();

describe("an up that fails halfway", () => {
  it.each([
    ["dev", ":Release", "monitoring-loki"],
    ["prod", ":NodeGroup", "nodes-1"],
  ])("completes when run again: %s at %s %s", async (name, kind, failing) => {
    const stack = await newStack(name);
    stack.providers.failing = (resource) => resource.type.endsWith(kind) && resource.name === failing;
    const first = await stack.up();
    expect(first.status).not.toBe(0);
    expect(first.output).toContain(`told to fail ${failing}`);
    expect(first.operations.length).toBeGreaterThan(10);

    stack.providers.failing = () => false;
    const second = await stack.up();
    expect(second.status, second.output).toBe(0);
    expect(second.operations.map((operation) => operation.name)).toContain(failing);
    // The doubles refuse to create a resource twice, so this leaves only what was missing.
    expect(second.operations.filter((operation) => operation.kind !== "create")).toEqual([]);
    const planned = (await plan(name)).resources.map(({ urn }) => urn);
    expect((await stack.resources()).map(({ urn }) => urn)).toEqual(expect.arrayContaining(planned));
  });
});

describe("bad settings", () => {
  it("are all listed by up, with no stack trace, and nothing is created", async () => {
    const stack = await newStack("dev", { settings: { size: "huge", retention: { logs: "a month" }, retension: {} } });
    const { status, output, operations } = await stack.run("up", "--yes");
    expect(status).not.toBe(0);
    for (const setting of ["size", "retention.logs", "retension"])
      expect(output).toContain(`stacks/Pulumi.dev.yaml: ${setting} `);
    expect(output).not.toMatch(/^\s+at .*:\d+/m);
    expect(operations).toEqual([]);
    expect(await stack.resources()).toEqual([]);
  });
});
