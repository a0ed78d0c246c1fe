import { cpSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { Job } from "../../../components";
import { LOKI_CHART } from "../../../components/observability/logs/chart";
import { METRICS_SERVER_CHART } from "../../../components/observability/metrics-apis/chart";
import { check, plan } from "../../../proof/testing";
import { ROOT } from "../../support/files";
import { skippingCharts } from "../support/charts";
import { builtPackage, IMPORTS, projectsOf } from "../support/projects";

const { project, node, command } = projectsOf(builtPackage);

const CHART = {
  "chart/Chart.yaml": "apiVersion: v2\nname: web\nversion: 1.0.0\n",
  "chart/values.yaml": "port: 80\ntype: ClusterIP\n",
  "chart/templates/service.yaml":
    "apiVersion: v1\nkind: Service\nmetadata:\n  name: {{ .Release.Name }}\nspec:\n  type: {{ .Values.type }}\n  ports:\n    - port: {{ .Values.port }}\n",
};

test("the team example is planned, in TypeScript and with its own settings, from a folder below it too", async () => {
  const folder = project({
    "Pulumi.dev.yaml":
      "config:\n  image: example/shop:7\n  shop:context: a\n  shop:otlpEndpoint: http://otel-gateway.monitoring.svc:4318\n  shop:slackWebhook: {secure: AAAB}\n",
    "docs/a": "",
  });
  cpSync(join(ROOT, "examples/team"), folder, { recursive: true });
  const { status, stderr, resources } = await command(join(folder, "docs"), "plan");
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  expect(resources.every(({ urn }: any) => urn.startsWith("urn:pulumi:dev::shop::"))).toBe(true);
  expect(JSON.stringify(resources.find(({ type }: any) => type.endsWith("v1:Deployment")))).toContain("example/shop:7");
  expect(resources.some(({ type }: any) => type.includes("Release"))).toBe(false);
  expect(await command(folder, "check", "--offline")).toMatchObject({ status: 0, findings: [] });
  const routed = ["--alert", "alertname=PaymentsDeclined,namespace=shop", "--expect", "shop-chat"];
  expect(await command(folder, "test", "rule-tests/payments.yaml", ...routed)).toMatchObject({
    status: 0,
    files: [{ passed: true }],
  });
});

test("unknown resources, look-ups, other stacks and secrets get placeholders", async () => {
  const folder = project({
    "Pulumi.yaml":
      "name: shop\nruntime: nodejs\nmain: src/main.js\nstackConfigDir: stacks\nconfig:\n  size: {default: small}\n",
    "stacks/Pulumi.dev.yaml": "config:\n  shop:password: {secure: AAAB}\n",
    "src/main.js": `${IMPORTS}
      const config = new pulumi.Config();
      const subnets = aws.ec2.getSubnetsOutput({});
      const db = new aws.rds.Instance("db", { instanceClass: config.require("size"), password: config.requireSecret("password") });
      const team = new pulumi.StackReference("other").requireOutput("team");
      const data = { host: db.address.apply((host) => host.toUpperCase()), subnet: subnets.ids[0], team };
      new k8s.core.v1.ConfigMap("app", { data }, { transforms: [({ props, opts }) => ({ props, opts })] });
      exports.arn = aws.s3.Bucket.get("old", "old-bucket").arn;`,
  });
  const { resources, outputs, unseen } = await plan({ folder, stack: "dev" });
  const inputs = (name: string) => resources.find((resource) => resource.name === name)!.inputs;
  expect(inputs("db")).toMatchObject({ instanceClass: "small", password: "[secret]" });
  expect(inputs("app").data).toMatchObject({ host: "DB-ADDRESS", subnet: "placeholder-ids-1" });
  expect(outputs.arn).toMatch(/^arn:aws:s3:::/);
  expect(unseen).toContainEqual({ message: expect.stringContaining("aws:ec2/getSubnets:getSubnets") });
});

test("each way to install a chart of one's own is judged", async () => {
  const folder = project({
    ...CHART,
    "bad.yaml": "type: Cluster\n",
    "job.yaml": "apiVersion: v1\nkind: ConfigMap\nmetadata: {name: Upper}\n",
    "index.js": `${IMPORTS}
      new k8s.helm.v3.Release("a", { chart: "./chart", values: { prot: 81 }, valueYamlFiles: [new pulumi.asset.FileAsset("bad.yaml")] });
      new k8s.helm.v4.Chart("b", { chart: "./chart", values: { port: 70000 } });
      new k8s.helm.v3.Chart("c", { path: "./chart", values: { port: "http" } });
      new k8s.yaml.ConfigFile("d", { file: "job.yaml" });
      new k8s.yaml.v2.ConfigFile("e", { file: "job.yaml" });`,
  });
  const { status, findings } = await command(folder, "check", "--offline");
  expect(status).toBe(1);
  expect(findings.map(({ object, message }: any) => `${object}: ${message}`).sort()).toEqual(
    [
      /^ConfigFile e: .* not judged/,
      /^ConfigMap default\/Upper: .*invalid name/,
      /^Release a: values.prot is not a value of the chart/,
      /^Service default\/a \(release a\): spec.type is "Cluster"/,
      /^Service default\/b \(release b\): .*70000/,
      /^Service default\/c: .*must be a whole number/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});

describe.skipIf(skippingCharts)("with published charts", () => {
  const release = (pin: any, more: object) =>
    `new k8s.helm.v3.Release("${pin.chart}", ${JSON.stringify({ chart: pin.chart, version: pin.version, repositoryOpts: { repo: pin.repository }, ...more })});`;

  test("someone else's release is held to the same checks, and external declares what it brings", async () => {
    const values = {
      extraVolumes: [{ name: "a", secret: { secretName: "mine" } }],
      resources: { requests: { cpu: "1", memory: "1Gi" } },
    };
    const files = { "index.js": IMPORTS + release(METRICS_SERVER_CHART, { namespace: "kube-system", values }) };
    expect((await command(project(files), "check", "--offline")).findings).toMatchObject([{ check: "references" }]);
    const stated = { ...files, "Pulumi.dev.yaml": "config:\n  eks-observability:external: {secrets: [mine]}\n" };
    expect(await command(project(stated), "check", "--offline")).toMatchObject({ status: 0, findings: [] });
  });

  test("a chart without an exact version exits 2", async () => {
    const folder = project({ "index.js": IMPORTS + release(LOKI_CHART, { version: undefined }) });
    expect(await command(folder, "check")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("no exact version"),
    });
  });

  test("the platform example passes, through the exported function", async () => {
    const folder = project({ "Pulumi.dev.yaml": "config:\n  aws:region: us-west-2\n" });
    cpSync(join(ROOT, "examples/platform"), folder, { recursive: true });
    const script = `require("eks-observability/testing").check({ stack: "dev", charts: { offline: true } }).then(({ findings, proof }) => console.log(JSON.stringify({ findings, proof })))`;
    const { findings, proof, stderr } = await node(folder, "--eval", script);
    expect({ findings, stderr }).toEqual({ findings: [], stderr: "" });
    expect(proof.counts.objects).toBeGreaterThan(150);
  });
});

test("a function can be checked in the test's own process", async () => {
  const program = () =>
    void new Job("migrate", { image: "example/shop:1", command: ["shop"], serviceAccount: "absent" });
  const { findings } = await check({ program, project: "shop", stack: "dev" });
  expect(findings).toContainEqual(
    expect.objectContaining({ check: "references", message: expect.stringContaining("absent") }),
  );
});
