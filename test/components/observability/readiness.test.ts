import { expect, test } from "vitest";
import { plan, release } from "../../support/plans";

const overriding = (values: object) => ({ helmValues: { "kube-prometheus-stack": values } });
const prometheus = (prometheusSpec: object) => overriding({ prometheus: { prometheusSpec } });

test.each([
  [{}, ["Alertmanager 1", "Prometheus 1", "StatefulSet 1", "StatefulSet 1"]],
  [prometheus({ replicas: 3 }), ["Alertmanager 1", "Prometheus 3", "StatefulSet 1", "StatefulSet 3"]],
  [prometheus({ shards: 2 }), ["Alertmanager 1", "Prometheus 2", "StatefulSet 1"]],
  [prometheus({ replicas: 0 }), ["Alertmanager 1", "StatefulSet 1"]],
  [prometheus({ paused: true }), ["Alertmanager 1", "StatefulSet 1"]],
  [overriding({ alertmanager: { enabled: false } }), ["Prometheus 1", "StatefulSet 1"]],
  [overriding({ fullnameOverride: "kps" }), []],
  [{ metrics: { enabled: false } }, []],
])("with %j, up waits for these objects and numbers of pods: %j", async (settings, expected) => {
  const patches: any[] = (await plan("dev", settings)).resources.filter(
    ({ type }) => type.endsWith("Patch") && !type.endsWith("ClaimPatch"),
  );
  const podsOf = ({ annotations }: any) => /availableReplicas\}=(\d+)/.exec(annotations["pulumi.com/waitFor"])![1];
  expect(patches.map(({ inputs }) => `${inputs.kind} ${podsOf(inputs.metadata)}`).sort()).toEqual(expected);
});

test("the helm settings reach every release", async () => {
  const planned = await plan("prod", { helm: { timeout: "30m", rollBack: false } });
  for (const name of ["loki", "cluster-autoscaler"])
    expect(release(planned, name).inputs).toMatchObject({ timeout: 1800, atomic: false });
});
