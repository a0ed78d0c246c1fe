// docs/teams.md: examples/team, deployed beside the stack by an account that has rights in one namespace alone.
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { beforeAll, describe, expect, it } from "vitest";
import { ROOT, tempFile } from "../../support/files";
import { newStack, type Stack, WITH_PACK } from "../engine/harness/project";
import { skippingCharts } from "../support/charts";
import { builtPackage, projectsOf } from "../support/projects";
import { CONTEXT } from "./harness/control-plane";
import { eventually, expectHealthy, succeeded } from "./harness/expect";
import { useDeployment } from "./harness/lifecycle";
import { fix } from "./harness/manual";

const { project, command } = projectsOf(builtPackage);
const KPS = "kube-prometheus-stack";

describe.skipIf(skippingCharts)("a team in its own namespace", () => {
  const made = useDeployment("dev", { demo: { enabled: false } });
  let [team, kubeconfig, folder] = [] as unknown as [Stack, string, string];

  /** What the operator has written for a program to read. */
  async function generated(secret: string, key: string) {
    const [{ data }] = await made.cluster.get(`secret ${secret} --namespace monitoring`);
    return gunzipSync(Buffer.from(data[key], "base64")).toString();
  }

  beforeAll(async () => {
    const { cluster, stack } = made;
    succeeded(await stack.up(...WITH_PACK));
    await cluster.sh("kubectl create namespace shop && kubectl --namespace shop create serviceaccount deployer");
    for (const bind of [fix("bindEdit"), fix("bindTeam")])
      await cluster.sh(bind.replace("--group shop", "--serviceaccount shop:deployer"));
    const { token } = await cluster.api.as("shop", "deployer");
    const admins = JSON.parse(readFileSync(cluster.kubeconfig, "utf8"));
    kubeconfig = tempFile("kubeconfig", JSON.stringify({ ...admins, users: [{ name: "admin", user: { token } }] }));

    folder = project({});
    cpSync(join(ROOT, "examples/team"), folder, { recursive: true });
    // This build of the package has no types. The package's own suite compiles the example against them.
    tempFile("tsconfig.json", JSON.stringify({ compilerOptions: { target: "ES2022", skipLibCheck: true } }), folder);
    team = await newStack("local", { cluster: { ...cluster, kubeconfig }, project: folder });
    const config = {
      image: "example/shop:1",
      context: CONTEXT,
      otlpEndpoint: "http://otel-gateway.monitoring.svc:4318",
    };
    for (const [key, value] of Object.entries(config)) await team.succeed("config", "set", key, value);
    await team.succeed("config", "set", "--secret", "slackWebhook", "https://hooks.example.com/shop");
  }, 900_000);

  it("deploys with no right in monitoring, and then has nothing to change", async () => {
    for (const question of ["get configmaps", "create prometheusrules"]) {
      const asked = `kubectl auth can-i ${question} --namespace monitoring`;
      expect((await made.cluster.attempt(asked, { KUBECONFIG: kubeconfig })).stdout).toBe("no");
    }
    succeeded(await team.up());
    expect(succeeded(await team.preview("--expect-no-changes")).changes).toEqual([]);
    await expectHealthy(made.cluster);
  });

  it("has its rules and its scrape taken up by the operator", () =>
    eventually(async () => {
      const [{ data }] = await made.cluster.get(
        `configmap prometheus-${KPS}-prometheus-rulefiles-0 --namespace monitoring`,
      );
      const own = Object.entries(data).flatMap(([name, text]) => (name.startsWith("shop-") ? text : []));
      expect(own.join().match(/alert: (PaymentsDeclined|SloFastBurn)/g)).toEqual(
        expect.arrayContaining(["alert: PaymentsDeclined", "alert: SloFastBurn"]),
      );
      expect(await generated(`prometheus-${KPS}-prometheus`, "prometheus.yaml.gz")).toContain(
        "podMonitor/shop/checkout/0",
      );
    }));

  it("has ConfigMaps that the sidecars of Loki and Grafana watch and may list", async () => {
    const pods = await made.cluster.get("pods --namespace monitoring");
    const variable = ({ env = [] }: any, wanted: string) => env.find(({ name }) => name === wanted)?.value;
    for (const [label, target] of Object.entries({ loki_rule: "default", grafana_dashboard: "Shop" })) {
      const isSidecar = (container: any) => variable(container, "LABEL") === label;
      const { spec } = pods.find(({ spec }) => spec.containers.some(isSidecar));
      const sidecar = spec.containers.find(isSidecar);
      expect(variable(sidecar, "NAMESPACE")).toBe("ALL");
      const { api } = await made.cluster.api.as("monitoring", spec.serviceAccountName);
      const found = await api.list(`/api/v1/configmaps?labelSelector=${label}%3D${variable(sidecar, "LABEL_VALUE")}`);
      const own = found.filter(({ metadata }) => metadata.namespace === "shop");
      expect(own.map(({ metadata }) => metadata.annotations[variable(sidecar, "FOLDER_ANNOTATION")])).toEqual([target]);
    }
  });

  it("is told of the alerts that test says, by what the operator makes of its route", async () => {
    const config = () => generated(`alertmanager-${KPS}-alertmanager-generated`, "alertmanager.yaml.gz");
    await eventually(async () => expect(await config()).toContain("shop/checkout/shop-chat"));
    const file = tempFile("alertmanager.yaml", await config());
    for (const [namespace, told] of Object.entries({ shop: ["shop/checkout/shop-chat"], bank: [] })) {
      const real = await made.cluster.sh(
        `amtool config routes test --config.file=${file} namespace=${namespace} severity=critical`,
      );
      const { alerts } = await command(
        folder,
        "test",
        "--stack",
        "local",
        "--alert",
        `namespace=${namespace},severity=critical`,
      );
      expect(alerts[0].receivers.map(({ name }) => name)).toEqual(told);
      expect(real.split(",").filter((name) => name !== "null")).toEqual(told);
    }
  });

  it("removes all of it", async () => {
    succeeded(await team.destroy());
    expect(await made.cluster.get("prometheusrules,alertmanagerconfigs,podmonitors --namespace shop")).toEqual([]);
  });
});
