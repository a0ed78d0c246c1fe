import { expect, test } from "vitest";
import { Autoscaler, dashboardConfigMap } from "../../../components";
import { record } from "../../../proof/recording/record";
import { all, inTurn, plan, release } from "../../support/plans";

const KPS = "kube-prometheus-stack";
const DASHBOARD = { title: "Orders", panels: [] };

test("a team's dashboard goes to a folder that is named after its namespace, unless it names another", () => {
  const folderOf = (place: object) =>
    dashboardConfigMap("orders", DASHBOARD, { namespace: "shop", ...place }).metadata.annotations[
      "eks-observability/folder"
    ];
  expect([folderOf({}), folderOf({ folder: "Web shop" })]).toEqual(["shop", "Web shop"]);
  for (const folder of ["", "..", "/tmp", "a/b"]) expect(() => folderOf({ folder })).toThrow(/is not a name/);
  expect(() => dashboardConfigMap("orders", {}, { namespace: "shop" })).toThrow(/orders is not a dashboard/);
});

test("dashboards stay in the folder that helmValues gave them", async () => {
  const sidecarOf = async (dashboards: object) =>
    release(await plan("dev", { helmValues: { [KPS]: { grafana: { sidecar: { dashboards } } } } }), KPS).inputs.values
      .grafana.sidecar.dashboards;
  expect((await sidecarOf({ watchServerTimeout: 60 })).provider).toEqual({ foldersFromFilesStructure: true });
  const arranged = await sidecarOf({ provider: { folder: "Platform" } });
  expect([arranged.provider, arranged.folderAnnotation]).toEqual([{ folder: "Platform" }, undefined]);
});

test("a Loki that is kept to its own namespace may read no other's ConfigMaps", async () => {
  const bindings = async (rules: object) =>
    all(await plan("dev", { helmValues: { loki: { sidecar: { rules } } } }), "ClusterRoleBinding")
      .map(({ inputs }) => inputs.metadata.name)
      .filter((name) => name.startsWith("loki"));
  expect(await bindings({ searchNamespace: ["monitoring", "shop"] })).toEqual(["loki-team-rule-reader"]);
  expect(await bindings({ searchNamespace: "monitoring" })).toEqual([]);
});

test.each([
  [undefined, "monitoring"],
  ["shop", "shop"],
])("with the ruleNamespace %s, an autoscaler's rules are in %s", async (ruleNamespace, expected) => {
  const metrics = [{ name: "waiting", logField: "waiting", target: 10 }];
  const program = () =>
    void new Autoscaler("api", { deployment: "api", namespace: "shop", maxReplicas: 3, metrics, ruleNamespace });
  const planned = await inTurn(() => record("dev", { values: {}, secretKeys: [] }, program));
  const homes = ["PrometheusRule", "ConfigMap"].map((kind) => all(planned, kind)[0].inputs.metadata.namespace);
  expect(homes).toEqual([expected, expected]);
});
