import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { unknownValue } from "@pulumi/pulumi/runtime/rpc";
import { beforeAll, describe, expect, it } from "vitest";
import { fromWire } from "../../../cli/plan/wire";
import { plan } from "../../support/plans";
import { type Stack, useProject, WITH_PACK } from "./harness/project";
import type { Operation } from "./harness/providers";

const newStack = useProject();

const RELEASE = /:Release /;
const EBS_DRIVER = /:Addon storage-ebs-csi$/;
const NODES = /:NodeGroup /;
const CONTROL_PLANE = /^aws:eks\/cluster:Cluster /;

/** Each pair is created in this order and deleted in the other. */
const ORDER = [
  [EBS_DRIVER, /:Release monitoring-/],
  [EBS_DRIVER, /:Namespace monitoring$/],
  [NODES, RELEASE],
  [NODES, EBS_DRIVER],
  [/:Addon coredns$/, RELEASE],
  [/:Bucket eks-loki$/, /:Release monitoring-loki$/],
  [/:Bucket eks-tempo$/, /:Release monitoring-tempo$/],
  [/:RolePolicy eks-loki$/, /:Release monitoring-loki$/],
  [/:RolePolicy eks-tempo$/, /:Release monitoring-tempo$/],
  [/:RolePolicyAttachment storage-ebs-csi/, EBS_DRIVER],
  [/:RolePolicyAttachment nodes-/, NODES],
  [/:(Route|RouteTableAssociation|NatGateway) /, NODES],
  [CONTROL_PLANE, NODES],
  [/:LogGroup cluster$/, CONTROL_PLANE],
] as const;

const DEMO_ORDER = [
  [/:Release monitoring-/, /:Namespace demo$/],
  [/:FargateProfile fargate-demo-frontend$/, /:Deployment demo-frontend$/],
  [/:FargateProfile fargate-default$/, /:FargateProfile fargate-demo-frontend$/],
] as const;

const orderOf = (stack: string) => [...ORDER, ...(stack === "dev" ? DEMO_ORDER : [])];

function expectBefore(operations: Operation[], first: RegExp, second: RegExp) {
  const [earlier, later] = [first, second].map((pattern) => {
    const found = operations.filter(({ type, name }) => pattern.test(`${type} ${name}`));
    expect(found, String(pattern)).not.toEqual([]);
    return found;
  });
  expect
    .soft(Math.max(...earlier.map(({ finished }) => finished)), `${first} before ${second}`)
    .toBeLessThan(Math.min(...later.map(({ started }) => started)));
}

/** `plan` lists neither default providers nor what a plugin's component makes. */
const inPlan = ({ urn }: { urn: string }) => !/::pulumi:providers:\w+::default|eks:index:Cluster\$/.test(urn);
const urns = (resources: { urn: string }[]) => resources.map(({ urn }) => urn).sort();

// Each step builds on the one before it.
describe.each(["dev", "prod"])("%s on the real engine", (name) => {
  let stack: Stack;
  let printed = "";
  beforeAll(async () => {
    stack = await newStack(name);
  });

  it("previews every resource while ids are unknown, and the pack decides on all of them", async () => {
    const { status, output, steps, violations, operations } = await stack.preview(...WITH_PACK);
    expect(status, output).toBe(0);
    expect(urns(steps.filter(inPlan))).toEqual(urns((await plan(name)).resources));
    const loki = steps.find(({ urn }) => urn.endsWith(":Release::monitoring-loki"));
    expect(JSON.stringify(loki.new.inputs.values)).toContain(unknownValue);
    expect(output).toMatch(/Policies:\n.*eks-observability/);
    expect(violations).toEqual([]);
    expect(output).not.toMatch(/can't run/i);
    expect(output.includes("nobody will be told")).toBe(name === "prod");
    expect(output.replace(/warning: .*nobody will be told/g, "")).not.toMatch(/warning:/i);
    expect(operations).toEqual([]);
  });

  it("comes up in order, with the pack", async () => {
    const { status, output, violations, operations } = await stack.up(...WITH_PACK);
    printed = output;
    expect(status, output).toBe(0);
    expect(violations).toEqual([]);
    for (const [first, second] of orderOf(name)) expectBefore(operations, first, second);
  });

  it("holds the resources, inputs and outputs that plan lists", async () => {
    const [state, planned] = [await stack.resources(), await plan(name)];
    expect(urns(state.filter(inPlan))).toEqual(urns(planned.resources));
    for (const { urn, type, parent, provider, inputs, protect, retainOnDelete } of planned.resources) {
      const actual = state.find((resource) => resource.urn === urn);
      const { __internal, ...actualInputs } = fromWire(actual.inputs ?? {}) as any;
      // The engine adds its own bookkeeping to a provider's inputs.
      if (type.startsWith("pulumi:providers:")) delete actualInputs.version;
      else expect(__internal).toBeUndefined();
      expect.soft(actualInputs, urn).toEqual(inputs);
      expect
        .soft(
          {
            parent: actual.parent ?? null,
            provider: /::default[^:]*::/.test(actual.provider)
              ? null
              : (actual.provider?.replace(/::[^:]*$/, "") ?? null),
            protect: actual.protect ?? false,
            retainOnDelete: actual.retainOnDelete ?? false,
          },
          urn,
        )
        .toEqual({ parent, provider, protect, retainOnDelete });
    }
    expect(fromWire(state.find(({ type }) => type === "pulumi:pulumi:Stack").outputs)).toEqual(planned.outputs);
  });

  it("keeps no secret in clear in its state, its backend or what it printed", async () => {
    const passwords = JSON.parse(await stack.succeed("stack", "export", "--show-secrets"))
      .deployment.resources.filter(({ type }: any) => type.endsWith(":RandomPassword"))
      .map(({ outputs }: any) => JSON.parse(outputs.result.plaintext));
    expect(passwords).toContain((await stack.succeed("stack", "output", "grafanaPassword", "--show-secrets")).trim());

    const files = readdirSync(stack.backend, { recursive: true, withFileTypes: true }).filter((file) => file.isFile());
    const texts = files.map((file) => readFileSync(join(file.parentPath, file.name), "utf8"));
    const everything = [await stack.succeed("stack", "export"), printed, ...texts].join("\n");
    for (const password of passwords) {
      expect(everything.includes(password)).toBe(false);
      expect(everything.includes(Buffer.from(password).toString("base64"))).toBe(false);
    }
  });

  it("previews no change after that", async () => {
    const { status, output, steps, changes } = await stack.preview("--expect-no-changes", ...WITH_PACK);
    expect(status, output).toBe(0);
    expect(steps.length).toBeGreaterThan(0);
    expect(changes).toEqual([]);
  });

  it("loses nothing to an up with a bad setting and no preview", async () => {
    stack.configure({ size: "huge" });
    const { status, output, operations } = await stack.up();
    expect(status).not.toBe(0);
    expect(output).toContain(`stacks/Pulumi.${name}.yaml: size `);
    expect(operations).toEqual([]);
  });

  it("changes only its providers when aws:profile changes", async () => {
    stack.configure({ "aws:profile": "another" });
    const { status, output, changes, operations } = await stack.up();
    expect(status, output).toBe(0);
    expect(changes.map(({ op, type }) => `${op} ${type}`)).toContain("update pulumi:providers:kubernetes");
    expect(changes.filter(({ op, type }) => op !== "update" || !type.startsWith("pulumi:providers:"))).toEqual([]);
    expect(operations).toEqual([]);
  });

  if (name === "prod") {
    it("refuses to be destroyed, and loses nothing", async () => {
      const { status, output, operations } = await stack.destroy();
      expect(status).not.toBe(0);
      expect(output).toMatch(/protected/);
      expect(operations).toEqual([]);
    });

    it("lifts its protection with protect: false and an up", async () => {
      stack.configure({ "aws:profile": "another", protect: false });
      const { status, output } = await stack.up();
      expect(status, output).toBe(0);
      expect(urns((await stack.resources()).filter(({ protect }) => protect))).toEqual([]);
    });
  }

  it("is destroyed in the reverse order, leaving nothing", async () => {
    const { status, output, operations } = await stack.destroy();
    expect(status, output).toBe(0);
    for (const [second, first] of orderOf(name)) expectBefore(operations, first, second);
    expect([...stack.providers.existing.keys()]).toEqual([]);
    expect(await stack.resources()).toEqual([]);
  });
});
