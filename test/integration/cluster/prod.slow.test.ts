import { describe, expect, it } from "vitest";
import { WITH_PACK } from "../engine/harness/project";
import { skippingCharts } from "../support/charts";
import { eventually, expectHealthy, expectSettled, names, releasesOf, succeeded } from "./harness/expect";
import {
  expectBefore,
  expectFirstPreview,
  expectStateAsPlanned,
  ORDER,
  urns,
  useDeployment,
} from "./harness/lifecycle";
import { fix } from "./harness/manual";

describe.skipIf(skippingCharts)("prod", () => {
  const made = useDeployment("prod");

  it("is previewed before there is a cluster", async () => {
    expect(await expectFirstPreview(made.stack)).toEqual([
      expect.stringContaining("receivers is empty"),
      expect.stringContaining("deadMansSwitch is not set"),
    ]);
  });

  it("comes up when run again after AWS failed halfway", async () => {
    const { stack, cluster } = made;
    stack.providers.failing = ({ type, name }) => type.endsWith(":NodeGroup") && name === "nodes-1";
    const first = await stack.up();
    expect(first.status).not.toBe(0);
    expect(first.output).toContain("told to fail nodes-1");
    expect(first.operations.length).toBeGreaterThan(10);

    stack.providers.failing = () => false;
    const { operations } = succeeded(await stack.up(...WITH_PACK));
    // The doubles refuse to create a resource twice, so this leaves only what was missing.
    expect(operations.filter(({ kind }) => kind !== "create")).toEqual([]);
    await expectHealthy(cluster);
    await expectStateAsPlanned(stack);
  });

  it("has a Loki ingester in each zone", async () => {
    const ingesters = await made.cluster.get(
      "pods --namespace monitoring --selector app.kubernetes.io/component=ingester",
    );
    expect(ingesters.map(({ spec }) => spec.nodeName.slice(0, -2)).sort()).toEqual(["nodes-0", "nodes-1", "nodes-2"]);
  });

  it("has no change to make, before a refresh or after it", () => expectSettled(made.stack));

  it("lets a node be drained as the runbooks say, and places its pods again", async () => {
    const { cluster } = made;
    const [{ spec }] = await cluster.get("pod loki-ingester-0 --namespace monitoring");
    await cluster.sh(fix("drain", { NODE: spec.nodeName }));
    const left = await cluster.get(`pods --all-namespaces --field-selector spec.nodeName=${spec.nodeName}`);
    expect(names(left.filter(({ metadata }) => metadata.ownerReferences[0].kind !== "DaemonSet"))).toEqual([]);
    await eventually(() => expectHealthy(cluster));
    await cluster.sh(`kubectl uncordon ${spec.nodeName}`);
  });

  it("loses nothing to an up with a bad setting and no preview, or to a destroy", async () => {
    const { stack } = made;
    stack.configure({ size: "huge" });
    const [up, destroy] = [await stack.up(), await stack.destroy()];
    expect(up.output).toContain("stacks/Pulumi.prod.yaml: size ");
    expect(destroy.output).toMatch(/protected/);
    for (const { status, operations } of [up, destroy]) expect([status === 0, operations]).toEqual([false, []]);
    await expectHealthy(made.cluster);
  });

  it("changes only its providers when aws:profile changes", async () => {
    made.stack.configure({ "aws:profile": "another" });
    const { changes } = succeeded(await made.stack.up());
    expect(changes.map(({ op, type }) => `${op} ${type}`)).toContain("update pulumi:providers:kubernetes");
    expect(changes.filter(({ op, type }) => op !== "update" || !type.startsWith("pulumi:providers:"))).toEqual([]);
  });

  it("is destroyed by the manual's steps, in the reverse order, and leaves no volume", async () => {
    const { stack, cluster } = made;
    stack.configure({ "aws:profile": "another", protect: false });
    succeeded(await stack.up());
    expect(urns((await stack.resources()).filter(({ protect }) => protect))).toEqual([]);
    const volumes = await cluster.get("persistentvolumes");
    expect(new Set(volumes.map(({ spec }) => spec.persistentVolumeReclaimPolicy))).toEqual(new Set(["Retain"]));
    await cluster.sh(`for volume in ${names(volumes).join(" ")}; do ${fix("releaseVolume")}; done`);

    const destroy = succeeded(await stack.destroy());
    for (const [second, first] of ORDER) expectBefore(destroy, first, second);
    expect([[...stack.providers.existing.keys()], await stack.resources(), await releasesOf(cluster)]).toEqual([
      [],
      [],
      {},
    ]);
    await eventually(async () => expect(names(await cluster.get("persistentvolumes"))).toEqual([]));
  });
});
