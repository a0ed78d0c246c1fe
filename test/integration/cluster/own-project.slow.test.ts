// docs/getting-started.md and docs/project.md: projects that `init` wrote, each with the package that npm installed.
import { cpSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { parse } from "yaml";
import { PUSHGATEWAY_CHART } from "../../../components/observability/pushgateway/chart";
import { blocksOf, PAGES } from "../../docs/pages";
import { tempFile, tempFolder } from "../../support/files";
import { plan } from "../../support/plans";
import { newStack, type Stack, WITH_PACK } from "../engine/harness/project";
import { skippingCharts } from "../support/charts";
import { checkout, commitAll, forgetNpxInstalls, gitUrl, packed, run } from "../support/packages";
import { stopAll } from "../support/processes";
import { program } from "../support/programs";
import { type Cluster, startCluster } from "./harness/cluster";
import { expectHealthy, succeeded } from "./harness/expect";
import { uids, urns } from "./harness/lifecycle";

const INSTALLING = 900_000;

/** Runs the project's own executable, whatever its exit status. */
async function command(folder: string, ...args: string[]) {
  const ended = await run(folder, "npx", "eks-observability", ...args, "--format", "json").catch((error) => error);
  return { status: ended.code ?? 0, stderr: ended.stderr, ...JSON.parse(ended.stdout || "{}") };
}

const edit = (file: string, from: string | RegExp, to: string) => {
  const text = readFileSync(file, "utf8");
  expect(text).toMatch(from);
  writeFileSync(file, text.replace(from, to));
};

const [{ text: OWN_RESOURCES }] = blocksOf("docs/project.md", "ts");

describe.skipIf(skippingCharts)("a new project from a packed file", () => {
  const folder = join(tempFolder(), "platform");
  let [cluster, stack] = [] as unknown as [Cluster, Stack];

  beforeAll(async () => {
    const [, { text }] = blocksOf("docs/getting-started.md", "sh");
    await run(join(folder, ".."), "bash", "-ec", text.replace(/'git\+.*'/, await packed()));
    await forgetNpxInstalls();
    cluster = await startCluster();
    stack = await newStack("dev", { cluster, project: folder });
  }, INSTALLING);
  afterAll(stopAll);

  it("plans what a checkout plans, at the same cost", async () => {
    const [ours, theirs] = [await plan("prod", { tier: "prod" }), await command(folder, "plan", "-s", "prod")];
    expect(theirs.stderr).toContain("see node_modules/eks-observability/docs/notifications.md");
    const renamed = JSON.parse(JSON.stringify(theirs).replaceAll("::platform::", "::eks-observability::"));
    const ownUrns = ({ resources }: any) => urns(resources).filter((urn) => !urn.includes("pulumi:pulumi:Stack"));
    expect(ownUrns(renamed)).toEqual(ownUrns(ours));
    expect(theirs).toMatchObject({ status: 0, tier: "prod", cost: { monthlyUsd: ours.cost.monthlyUsd } });
  });

  it("passes check in every stack", async () => {
    for (const name of ["dev", "staging", "prod", "local"])
      expect(await command(folder, "check", "-s", name, "--offline"), name).toMatchObject({ status: 0, findings: [] });
  });

  it("is told of its mistakes in its own settings' words", async () => {
    const config = (settings: string) =>
      tempFile("Pulumi.qa.yaml", `config:\n  aws:region: us-west-2\n  ${settings}\n`);
    const unread = config("size: large");
    expect(await command(folder, "plan", "--config", unread)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(`${unread}: platform:size`),
    });
    const source = "{ name: A, type: prometheus, url: https://a.example.com }";
    const list = `eks-observability:helmValues: { kube-prometheus-stack: { grafana: { additionalDataSources: [${source}] } } }`;
    const { findings } = await command(folder, "check", "--config", config(list), "--offline");
    expect(findings.map(({ fix }: any) => fix)).toEqual([expect.stringContaining("additionalDataSources+")]);
  });

  it("has workflows that actionlint passes with the package's actions", async () => {
    await commitAll(folder);
    await run(folder, program("actionlint"));
    const text = ["deploy", "pull-request"]
      .map((name) => readFileSync(join(folder, `.github/workflows/${name}.yml`)))
      .join();
    const actions = new Set(text.match(/(?<=uses: )\.\/\S+/g));
    expect(actions.size).toBe(3);
    for (const action of actions)
      expect(readFileSync(join(folder, action, "action.yml"), "utf8")).toContain("composite");
  });

  it(
    "plans a pull request against its base, with the action's own steps",
    async () => {
      edit(join(folder, "stacks/Pulumi.staging.yaml"), "logs: 14d", "logs: 10d");
      await commitAll(folder);
      const [temp, action] = [tempFolder(), join(folder, "node_modules/eks-observability/.github/actions/plan")];
      const { steps } = parse(readFileSync(join(action, "action.yml"), "utf8")).runs;
      const script = steps.flatMap(({ name, run }: any) => (/^(Check out|Plan)/.test(name) ? run : []));
      const variables = [`RUNNER_TEMP=${temp}`, `GITHUB_ACTION_PATH=${action}`, "GITHUB_STEP_SUMMARY="];
      for (const text of script) await run(folder, "env", ...variables, "bash", "-eo", "pipefail", "-c", text);
      const comment = readFileSync(join(temp, "comment.md"), "utf8");
      expect(comment.match(/(?<=^## )\w+: \w+$/gm)).toEqual(
        ["dev", "local", "prod", "staging"].map((name) => `${name}: passed`),
      );
      expect(comment.match(/no changes|This change deletes data/g)).toEqual([
        ...Array(3).fill("no changes"),
        "This change deletes data",
      ]);
    },
    INSTALLING,
  );

  it("compiles, with each TypeScript example of the manual", async () => {
    const examples = PAGES.filter((page) => !page.includes("reference")).flatMap((page) => blocksOf(page, "ts"));
    expect(examples.length).toBeGreaterThan(2);
    for (const { place, text } of examples) tempFile(`manual/${place.replace(/\W/g, "-")}.ts`, text, folder);
    expect((await run(folder, "npm", "run", "-s", "typecheck").catch((error) => error)).stdout).toBe("");
  });

  it("plans the roles for CI", async () => {
    const settings = "config:\n  aws:region: us-west-2\n  repository: acme/platform\n  repositoryId: 2\n  ownerId: 1\n";
    tempFile("ci-roles/Pulumi.setup.yaml", settings, folder);
    const { status, violations, outputs } = await command(join(folder, "ci-roles"), "plan", "-s", "setup");
    expect({ status, violations }).toEqual({ status: 0, violations: [] });
    expect(outputs.variables).toHaveProperty("AWS_DEPLOY_ROLE_PROD");
  });

  it("has roles for CI that the pack lets through", async () => {
    const setup = await newStack("setup", { project: join(folder, "ci-roles") });
    succeeded(await setup.run("up", "--yes", "--policy-pack", "../policy"));
    expect(JSON.parse(await setup.succeed("stack", "output", "--json")).secretsProviders.dev).toMatch(/^awskms:/);
  });

  it("hears of a resource with no provider, a dead key in its own release and what has no price", async () => {
    const { chart, version, repository: repo } = PUSHGATEWAY_CHART;
    const release = JSON.stringify({
      name: "mine",
      chart,
      version,
      repositoryOpts: { repo },
      values: { replicaCont: 2 },
    });
    const more = `new k8s.core.v1.Namespace("lost");
      new k8s.helm.v3.Release("mine", ${release}, options);
      new (require("@pulumi/aws").rds.Instance)("db", { instanceClass: "db.m6i.large" });`;
    tempFile("index.ts", `${OWN_RESOURCES}\n${more}`, folder);
    const { stderr, findings, cost } = await command(folder, "check", "-s", "dev", "--offline");
    expect(stderr).toContain("Namespace lost names no provider");
    expect(findings.map(({ message }: any) => message)).toContainEqual(
      expect.stringMatching(/^values\.replicaCont is not/),
    );
    expect(cost.notes).toEqual(["Not included: your own rds.Instance."]);
    expect((await command(folder, "plan", "-s", "local")).stderr).toContain("Instance db is an AWS resource");
  });

  it("comes up with the pack and with resources of its own, as planned", async () => {
    tempFile("index.ts", OWN_RESOURCES, folder);
    await stack.succeed("config", "set", "--path", "eks-observability:mirrors.charts", cluster.charts);
    const planned = await command(folder, "check", "-s", "dev", "--offline");
    expect(planned).toMatchObject({ status: 0, stderr: "", findings: [] });

    const { output } = succeeded(await stack.run("up", "--yes", ...WITH_PACK));
    expect(output).toMatch(/Policies:\n.*eks-observability/);
    await expectHealthy(cluster);
    expect(await cluster.get("cronjobs --namespace shop")).toHaveLength(1);
    expect(urns(await stack.resources())).toEqual(urns(planned.resources));
    expect(readFileSync(stack.file, "utf8")).toContain("# yaml-language-server");
    succeeded(await stack.preview("--expect-no-changes", ...WITH_PACK));
  }, 600_000);

  it("takes an Output that is not known yet, a transform and a part, and keeps every volume", async () => {
    const before = await uids(cluster);
    const example = join(folder, "node_modules/eks-observability/examples/part");
    for (const path of ["part.ts", "chart"]) cpSync(join(example, path), join(folder, path), { recursive: true });
    const call = `deploy({
      settings: {
        probes: [{ name: "queue", url: queue.name.apply((name) => "https://example.com/" + name) }],
        helmValues: { loki: { singleBinary: { podAnnotations: queue.name.apply((name) => ({ queue: name })) } } },
      },
      parts: [queueExporter],
      transform: { observability: { namespace: { metadata: { labels: { team: "platform" } } } } },
    })`;
    const start =
      'import * as aws from "@pulumi/aws";\nimport { queueExporter } from "./part";\nconst queue = new aws.sqs.Queue("orders");\n';
    tempFile("index.ts", start + OWN_RESOURCES.replace("deploy()", call), folder);
    expect((await run(folder, "npm", "run", "-s", "typecheck").catch((error) => error)).stdout).toBe("");
    expect(await command(folder, "check", "-s", "dev", "--offline")).toMatchObject({
      status: 0,
      stderr: "",
      findings: [],
    });

    const { changes } = succeeded(await stack.preview(...WITH_PACK));
    expect(changes.filter(({ op }) => /delete|replace/.test(op))).toEqual([]);
    succeeded(await stack.run("up", "--yes", ...WITH_PACK));
    await expectHealthy(cluster);
    const [[loki], [exporter], [namespace]] = await Promise.all(
      [
        "statefulsets --namespace monitoring --selector app.kubernetes.io/name=loki",
        "deployments --namespace monitoring --field-selector metadata.name=queue-exporter",
        "namespaces --field-selector metadata.name=monitoring",
      ].map((what) => cluster.get(what)),
    );
    expect(loki.spec.template.metadata.annotations.queue).toMatch(/^orders-/);
    expect(exporter.status.readyReplicas).toBe(1);
    expect(namespace.metadata.labels).toMatchObject({
      team: "platform",
      "pod-security.kubernetes.io/enforce": "privileged",
    });
    expect(await uids(cluster)).toEqual(before);
    succeeded(await stack.preview("--expect-no-changes", ...WITH_PACK));
  }, 600_000);

  it("takes the command that moves a secret out of the stack file", async () => {
    const [key, url] = ["eks-observability:notifications.deadMansSwitch.url", "https://ping.example.com/hunter2"];
    await stack.succeed("config", "set", "--plaintext", "--path", key, url);
    const { stderr } = await command(folder, "plan", "-s", "dev");
    await stack.succeed(.../running: pulumi (.*)/.exec(stderr)![1].split(" "), url);
    expect(readFileSync(stack.file, "utf8")).not.toContain("hunter2");
    expect((await command(folder, "plan", "-s", "dev")).status).toBe(0);
  });

  it("is held to its own limits by plan and by the pack alike", async () => {
    edit(join(folder, "policy/config/dev.json"), '"logs": { "floor": "1d"', '"logs": { "floor": "10d"');
    const planned = await command(folder, "plan", "-s", "dev");
    const previewed = await stack.preview(...WITH_PACK);
    expect(planned).toMatchObject({ status: 1, violations: [{ policy: "retention-logs" }] });
    expect(previewed.status).not.toBe(0);
    expect(previewed.violations.map(({ message }) => message)).toEqual([
      expect.stringContaining(planned.violations[0].message),
    ]);
  });

  it("stops on bad settings with every mistake, and no stack trace", async () => {
    await stack.succeed("config", "set", "eks-observability:size", "huge");
    const { status, output, operations } = await stack.run("up", "--yes");
    expect({ failed: status !== 0, operations }).toEqual({ failed: true, operations: [] });
    expect(output).toContain('stacks/Pulumi.dev.yaml: size "huge"');
    expect(output).not.toMatch(/^\s+at .*:\d+/m);
  });
});

describe.skipIf(skippingCharts)("a fork that moves to a project on a git URL", () => {
  const parent = tempFolder();
  const [fork, folder] = [join(parent, "fork"), join(parent, "platform")];
  let [cluster, stack, before] = [] as unknown as [Cluster, Stack, Record<string, string>];
  const steps = blocksOf("FORKS.md", "sh").map(({ text }) => text);
  const step = (word: string) => steps.find((text) => text.includes(word))!;

  beforeAll(async () => {
    renameSync(await checkout(), fork);
    cluster = await startCluster();
    stack = await newStack("dev", { cluster, project: fork });
    await stack.succeed("config", "set", "--path", "mirrors.charts", cluster.charts);
    await stack.succeed("config", "set", "--path", "retention.logs", "9d");
    succeeded(await stack.up());
    before = await uids(cluster);
  }, INSTALLING);
  afterAll(stopAll);

  it(
    "changes nothing, by the manual's steps",
    async () => {
      await run(fork, "bash", "-ec", `${step("--name").trim()} --package ${await gitUrl()}\n${step("cp stacks")}`);
      const [compare, preview] = step("--expect-no-changes").trim().split("\n");
      expect((await run(folder, "bash", "-ec", compare)).stdout).toContain("Stack dev: no changes");

      stack.moveTo(folder);
      const { steps: previewed, changes } = succeeded(await stack.run(...preview.split(" ").slice(1)));
      expect(previewed.length).toBeGreaterThan(100);
      expect(changes).toEqual([]);
    },
    INSTALLING,
  );

  it("then checks and deploys resources of its own, and keeps every volume", async () => {
    tempFile("index.ts", OWN_RESOURCES, folder);
    expect(await command(folder, "check", "-s", "dev", "--offline")).toMatchObject({ status: 0, findings: [] });
    const { changes } = succeeded(await stack.up(...WITH_PACK));
    expect(changes.map(({ op, type }) => `${op} ${type.split(":").at(-1)}`).sort()).toEqual([
      "create CronJob",
      "create CronJob",
      "create Namespace",
    ]);
    await expectHealthy(cluster);
    expect(await uids(cluster)).toMatchObject(before);
  });

  it(
    "upgrades by raising one version",
    async () => {
      const newer = await gitUrl((copy) => edit(join(copy, "package.json"), /"version": ".*"/, '"version": "99.0.0"'));
      await run(folder, "npm", "install", newer);
      expect((await run(folder, "npx", "eks-observability", "--version")).stdout).toBe("99.0.0\n");
      succeeded(await stack.preview("--expect-no-changes", ...WITH_PACK));
    },
    INSTALLING,
  );
});
