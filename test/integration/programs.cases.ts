// How `plan` runs a project's program. These run on each Node and SDK that the package supports.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, test, vi } from "vitest";
import { tempFile, tempFolder } from "../support/files";
import { until } from "./support/processes";
import { IMPORTS, type Installation, projectsOf } from "./support/projects";

const STACK = { "Pulumi.dev.yaml": "config:\n  aws:region: us-west-2\n" };
const BUCKET = 'new (require("eks-observability").Bucket)';
/** Says where it runs. Pulumi's launcher is the only one to set that variable. */
const WHERE = `exports.where = { thread: !require("worker_threads").isMainThread, launcher: "PULUMI_NODEJS_MONITOR" in process.env };`;

/** A process that has ended but that nobody has waited for counts as gone. */
function isRunning(pid: number) {
  try {
    return !/^\d+ \(.*\) Z/.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}

export function programCases(installation: () => Installation) {
  const { project, node, command, executable } = projectsOf(installation);
  const plan = (text: string, ...flags: string[]) =>
    command(project({ ...STACK, "index.js": IMPORTS + text }), "plan", ...flags);
  afterEach(() => void vi.unstubAllEnvs());

  describe("a program gets a process only if it needs one", () => {
    const program = `${IMPORTS}new aws.sqs.Queue("jobs"); process.send?.("ready"); ${WHERE}`;
    const runtime = (options: string) => `name: shop\nruntime: { name: nodejs, options: ${options} }\n`;
    const asModule = `import * as aws from "@pulumi/aws"; import { createRequire } from "node:module";
      new aws.sqs.Queue("jobs"); const [require, exports] = [createRequire(import.meta.url), {}]; ${WHERE} export default exports;`;

    test.each<[string, Record<string, string>, boolean, boolean]>([
      ["a plain one", { "index.js": program }, true, false],
      [
        "one in a folder below",
        { "Pulumi.yaml": "name: shop\nruntime: nodejs\nmain: src/\n", "src/index.js": program },
        false,
        false,
      ],
      ["one that package.json names", { "package.json": '{"main":"a.js"}', "a.js": program }, false, true],
      [
        "one with nodeargs",
        { "Pulumi.yaml": runtime("{ nodeargs: --no-warnings }"), "index.js": program },
        false,
        true,
      ],
      ["an ES module", { "package.json": '{"type":"module"}', "index.js": asModule }, false, true],
      ["one that runs a command", { "index.js": `${program} require("child_process").execSync("true");` }, false, true],
    ])("%s", async (_, files, thread, launcher) => {
      const { stderr, outputs, resources } = await command(project({ ...STACK, ...files }), "plan");
      expect({ stderr, outputs }).toEqual({ stderr: "", outputs: { where: { thread, launcher } } });
      expect(resources.map(({ name }: any) => name)).toEqual(["jobs", "shop-dev"]);
    });
  });

  test("the whole stack is the same by either launcher, and outside a project", async () => {
    const entry = 'import { deploy } from "eks-observability/program";\nexport = deploy().outputs;';
    const head = "name: eks-observability\nmain: index.ts\nruntime:\n  name: nodejs\n";
    const plans = [];
    for (const options of ["", "  options: { nodeargs: --no-warnings }\n"])
      plans.push(await command(project({ ...STACK, "Pulumi.yaml": head + options, "index.ts": entry }), "plan"));
    plans.push(await command(join(tempFile("Pulumi.dev.yaml", STACK["Pulumi.dev.yaml"]), ".."), "plan"));
    expect(plans[0].resources.length).toBeGreaterThan(100);
    expect(plans[0].unseen).toMatchObject([{ message: expect.stringContaining("eks:index:Cluster cluster") }]);
    for (const other of plans.slice(1)) expect(other.stdout).toBe(plans[0].stdout);
  });

  test("TypeScript is compiled again when it, its settings or the cache changes, and the package is left alone", async () => {
    const cache = tempFolder();
    vi.stubEnv("XDG_CACHE_HOME", cache);
    const home = join(installation().folder, "node_modules/eks-observability");
    const listing = () =>
      readdirSync(home, { recursive: true, encoding: "utf8" }).map((file) => [
        file,
        statSync(join(home, file)).mtimeMs,
      ]);
    const before = listing();
    const entry = (word: string) =>
      `import { sqs } from "@pulumi/aws"; new sqs.Queue("a"); class A { field?: string } ${WHERE}
       export const [word, fields] = ["${word}", Object.keys(new A())];`;
    const folder = project({
      "index.ts": entry("one"),
      "tsconfig.json": '{ "extends": "./base.json" }',
      "base.json": "{}",
    });
    const outputs = async () => (await command(folder, "plan")).outputs;
    expect(await outputs()).toMatchObject({ word: "one", fields: [] });
    tempFile("index.ts", entry("two"), folder);
    expect(await outputs()).toMatchObject({ word: "two", fields: [] });
    tempFile("base.json", '{ "compilerOptions": { "useDefineForClassFields": true } }', folder);
    expect(await outputs()).toMatchObject({ word: "two", fields: ["field"] });

    const compiled = join(cache, "eks-observability/compiled");
    const kept = join(compiled, readdirSync(compiled)[0]!);
    writeFileSync(kept, readFileSync(kept, "utf8").replace("two", "six"));
    expect(await outputs()).toMatchObject({ word: "two", where: { thread: true } });
    expect(listing()).toEqual(before);
  });

  test("the package's bytecode is used again, unless it is damaged", async () => {
    const cache = tempFolder();
    vi.stubEnv("XDG_CACHE_HOME", cache);
    const folder = project({ "index.js": `${IMPORTS} new aws.sqs.Queue("a");` });
    const { stdout } = await command(folder, "plan");
    const kept = join(cache, "eks-observability/bytecode");
    const files = readdirSync(kept).map((name) => join(kept, name));
    const written = () => files.map((file) => statSync(file).mtimeMs);
    const first = written();
    expect(files).toHaveLength(2);
    expect(await command(folder, "plan")).toMatchObject({ status: 0, stdout });
    expect(written()).toEqual(first);

    for (const file of files) writeFileSync(file, readFileSync(file).fill(7, 100_000, 200_000));
    expect(await command(folder, "plan")).toMatchObject({ status: 0, stdout });
    for (const file of files) expect(readFileSync(file).includes(Buffer.alloc(1000, 7))).toBe(false);
  });

  test("the parts of the SDKs that load late are whole", async () => {
    const { stderr, outputs } = await plan(`${WHERE}
      new aws.sqs.Queue("a");
      exports.kinds = [typeof pulumi.automation.LocalWorkspace, "Queue" in aws.sqs, Object.keys(aws.sns).includes("Topic")];`);
    expect({ stderr, ...outputs }).toMatchObject({
      stderr: "",
      kinds: ["function", true, true],
      where: { thread: true },
    });
    const { resources } = await plan('new pulumi.dynamic.Resource({ create: async () => ({ id: "a" }) }, "own", {});');
    expect(resources.find(({ name }: any) => name === "own").inputs).toHaveProperty("__provider");
  });

  describe("transforms", () => {
    const OPEN = `({ type, props, opts }) => type.endsWith("PublicAccessBlock") ? { props: { ...props, blockPublicAcls: false }, opts } : undefined`;

    test.each([
      ["of a component", `${BUCKET}("logs", {}, { transforms: [${OPEN}] });`],
      ["of the stack", `pulumi.runtime.registerResourceTransform(${OPEN}); ${BUCKET}("logs", {});`],
    ])("%s are judged by the policies", async (_, text) => {
      expect(await plan(text)).toMatchObject({
        status: 1,
        violations: [{ level: "mandatory", policy: expect.stringContaining("bucket") }],
      });
    });

    test("of look-ups are applied, and those that reach a plugin's children are named", async () => {
      const { outputs, unseen } = await plan(`
        pulumi.runtime.registerInvokeTransform(({ args, opts }) => ({ args: { ...args, name: "other" }, opts }));
        exports.name = aws.iam.getRoleOutput({ name: "mine" }).name;
        new eks.Cluster("c", {}, { transforms: [() => undefined] });`);
      expect(outputs.name).toBe("other");
      expect(unseen[0].message).toContain("nor what your transforms do to them");
    });
  });

  test("an alias keeps a bucket, its children and what refers to it", async () => {
    const program = (name: string, options = "{}") => `const bucket = ${BUCKET}("${name}", {}, ${options});
      new aws.s3.BucketVersioning("versions", { bucket: bucket.name, versioningConfiguration: { status: "Enabled" } });
      exports.arn = bucket.arn;`;
    const against = ["--against", tempFile("old.json", (await plan(program("logs"))).stdout)];
    expect((await plan(program("audit"), ...against)).status).toBe(1);
    const { status, changes, stdout } = await plan(program("audit", '{ aliases: [{ name: "logs" }] }'), ...against);
    expect({ status, ...changes }).toMatchObject({
      status: 0,
      resources: [],
      outputs: [],
      destructive: [],
      warnings: [],
    });
    expect(changes.moved.length).toBeGreaterThan(2);
    // Once it is deployed, the alias can go.
    expect((await plan(program("audit"), "--against", tempFile("old.json", stdout))).changes).toMatchObject({
      resources: [],
      moved: [],
    });
  });

  test("what a plan cannot see is named, in each format", async () => {
    const text = `const other = new pulumi.StackReference("other");
      other.getOutput("queue").apply((name) => new aws.sqs.Queue(name));
      new aws.sqs.Queue("mine", { kmsMasterKeyId: other.getOutput("key") }, { hooks: { afterCreate: [new pulumi.ResourceHook("tell", () => {})] } });
      exports.ami = aws.ec2.getAmiOutput({}).id;
      exports.kubeconfig = new eks.Cluster("c", {}).getKubeconfig().result;`;
    const expected = [
      /Cluster c: its plugin makes its children/,
      /StackReference other: it exists outside/,
      /Queue mine: only up knows kmsMasterKeyId/,
      /an apply declares is missing .*: StackReference other/,
      /look-ups .*aws:ec2\/getAmi:getAmi, eks:index:Cluster\/getKubeconfig/,
      /hooks did not run: tell/,
    ];
    expect((await plan(text)).unseen.map(({ message }: any) => message)).toEqual(
      expected.map((one) => expect.stringMatching(one)),
    );
    const { stdout } = await plan(text, "--format", "text");
    for (const one of expected) expect(stdout).toMatch(one);
  });

  test("a test of the project's own can plan it, twice at once", async () => {
    const folder = project({
      ...STACK,
      "index.js": `${IMPORTS}exports.zones = aws.getAvailabilityZonesOutput().names; new aws.sqs.Queue("a");`,
    });
    const script = `const { plan } = require("eks-observability/testing"), once = () => plan({ folder: ".", stack: "dev" });
      Promise.all([once(), once()]).then((plans) => console.log(JSON.stringify({ zones: plans.map(({ outputs }) => outputs.zones.length) })));`;
    expect(await node(folder, "--eval", script)).toMatchObject({ status: 0, stderr: "", zones: [3, 3] });
  });

  describe("a program that does not end well", () => {
    test.each<[Record<string, string>, RegExp]>([
      [{ "index.ts": 'interface A {}\n\nthrow new Error("no luck");' }, /no luck[^]*index\.ts:3/],
      [{ "index.ts": "const a = ;" }, /index\.ts.*Expression expected/],
      [{ "index.js": `${IMPORTS}new pulumi.Config().require("image");` }, /shop:image/],
      [{ "index.js": `${IMPORTS}for (const _ of [1, 2]) new aws.s3.Bucket("a");` }, /Duplicate resource URN/],
      [{ "index.js": "console.error('bye'); process.exit(0);" }, /exited with status 0 before it had finished.\nbye/],
      [{ "index.js": "module.exports = () => new Promise(() => {});" }, /nothing will resolve/],
      [{ "index.js": `${IMPORTS}new aws.sqs.Queue("a", { name: new Promise(() => {}) });` }, /nothing will resolve/],
      [{ "index.js": 'require("child_process").execSync("kill -9 " + process.pid);' }, /interrupted by SIGKILL/],
      [{ "Pulumi.yaml": "name: shop\nruntime: python\n" }, /only a nodejs program/],
      [{ "Pulumi.yaml": "name: shop\nruntime: nodejs\nmain: gone.ts\n" }, /gone\.ts does not exist/],
      [{ "Pulumi.dev.yaml": `config:\n  rules: ${"<".repeat(22_000)}\n` }, /Linux limits to 128 KiB.*shop:rules/],
    ])("exits 2 with the cause: %#", async (files, cause) => {
      expect(await command(project(files), "plan")).toMatchObject({ status: 2, stderr: expect.stringMatching(cause) });
    });

    test.each(["setInterval(() => {}, 1000);", "for (;;);", "pulumi.output(1).apply(() => { for (;;); });"])(
      "times out: %s",
      async (text) => {
        expect(await plan(text, "--timeout", "4s")).toMatchObject({
          status: 2,
          stderr: expect.stringContaining("timed out after 4s"),
        });
      },
    );

    test("is told if it declares nothing", async () => {
      const { status, stderr, findings } = await command(project({ ...STACK, "index.js": "" }), "check");
      expect({ status, stderr, findings }).toMatchObject({
        status: 0,
        stderr: expect.stringContaining("declares no resource"),
        findings: [{ level: "warning", message: expect.stringContaining("declares no resource") }],
      });
    });

    test.each([
      ["SIGTERM", "for (;;);", 143],
      ["SIGINT", 'require("child_process").execSync("echo $$ >> pids; touch ready; exec sleep 600");', 130],
      [
        "SIGKILL",
        'fs.appendFileSync("pids", " " + require("child_process").spawn("sleep", ["600"]).pid); fs.writeFileSync("ready", "");',
        null,
      ],
    ] as const)("leaves no process behind after %s", async (signal, text, status) => {
      const start = `const fs = require("fs"); fs.appendFileSync("pids", process.pid + " "); ${text.includes("ready") ? "" : 'fs.writeFileSync("ready", "");'}`;
      const cwd = project({ ...STACK, "index.js": start + text });
      const child = spawn(installation().node, [executable(), "plan", "-s", "dev"], { cwd });
      let stderr = "";
      child.stderr.on("data", (data) => (stderr += data));
      await until("the program has started", () => existsSync(join(cwd, "ready")));
      child.kill(signal);
      expect((await once(child, "close"))[0]).toBe(status);
      if (status) expect(stderr).toContain(`plan was interrupted by ${signal}`);
      const pids = readFileSync(join(cwd, "pids"), "utf8").trim().split(/\s+/).map(Number);
      await until("its processes have ended", () => !pids.some(isRunning));
    });
  });
}
