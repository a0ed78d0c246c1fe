import { afterAll, describe, expect, it } from "vitest";
import { stopAll } from "../support/processes";
import { newStack } from "./harness/project";

afterAll(stopAll);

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
