// Holds `check`, with Helm alone, to the programs that it imitates. DIFFERENTIAL_SEED tries other slips.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { parse } from "yaml";
import { DEFAULT_KUBERNETES_VERSION } from "../../../components/aws/cluster";
import { configs } from "../../../proof/check/rules/configs";
import { monitors } from "../../../proof/check/rules/monitors";
import { operator } from "../../../proof/check/rules/operator";
import { queries } from "../../../proof/check/rules/queries";
import { references } from "../../../proof/check/rules/references";
import { schemas } from "../../../proof/check/rules/schemas";
import { checkStack } from "../../../proof/check/stack";
import { parseObject } from "../../../proof/helm/documents";
import type { Check } from "../../../proof/part-api/check/rule";
import type { StackObject } from "../../../proof/part-api/rendered/objects";
import { RenderedStack } from "../../../proof/part-api/rendered/stack";
import { partChecks } from "../../../proof/parts";
import { collectorValidation } from "../../../proof/parts/collectors/validation";
import { ROOT, tempFolder } from "../../support/files";
import { plan } from "../../support/plans";
import { renderer, skippingCharts } from "../support/charts";
import { stopAll, until } from "../support/processes";
import { program } from "../support/programs";
import { type Mutant, mutants } from "./differential/mutations";
import {
  createRefusal,
  monitorRefusals,
  refusalOf,
  serverRefusal,
  startOperator,
  type Verdict,
} from "./differential/oracles";
import { type ControlPlane, startControlPlane } from "./harness/control-plane";

const SEED = Number(process.env.DIFFERENTIAL_SEED ?? 3);
/** These checks claim that a program refuses something. Others also find what is accepted and then fails. */
const IMITATIONS = [schemas, operator, configs, queries];
/** So do these findings of theirs, on which a validator has no opinion. */
const LATER = /cannot notify|use the extension|probe calls port|share port|cannot be written|on no persistent volume/;

let plane: ControlPlane;
let stack: RenderedStack;
const rows: [subject: string, slips: number, refused: number, caught: number][] = [];

/** The errors in a stack of only these objects, each with whether it claims a refusal. */
async function errorsIn(bodies: any[], others: Check[]) {
  const kinds = bodies.map(({ kind }) => new RegExp(`^    kind: ${kind}$`, "m"));
  const crds = stack.releases.flatMap((release) => release.crds).filter((text) => kinds[0]!.test(text));
  const release = { ...stack.releases[0]!, namespace: "monitoring", values: {}, objects: bodies, crds };
  const alone = new RenderedStack({ ...stack.plan, resources: [] }, [release]);
  const context = {
    stack: alone,
    kubernetesVersion: DEFAULT_KUBERNETES_VERSION,
    stated: {},
    renderer: renderer(),
    parts: await partChecks(),
  };
  const found = [];
  for (const check of [...IMITATIONS, ...others])
    for (const { level, message } of await check.run(context))
      if (level === "error") found.push({ message, claims: IMITATIONS.includes(check) && !LATER.test(message) });
  return found;
}

interface Comparison {
  originals: any[];
  count: number;
  fixed?: RegExp;
  /** The objects that hold a tree, the first being the one with the slip. */
  objects?(tree: any, of: number): any[];
  others?: Check[];
  verdicts(all: Mutant[]): Promise<Verdict[]>;
}

async function compare(subject: string, comparison: Comparison) {
  const { originals, count, fixed, objects = (tree) => [tree], others = [], verdicts } = comparison;
  const slips = mutants(originals, count, SEED, fixed);
  const all = await verdicts([...originals.map((tree, of) => ({ of, tree, what: "" })), ...slips]);
  expect(all.splice(0, originals.length).filter(Boolean), "the originals are valid").toEqual([]);
  const before = await Promise.all(originals.map((tree, of) => errorsIn(objects(tree, of), others)));
  const [falseErrors, missed] = [[], []] as string[][];
  for (const [index, { of, tree, what }] of slips.entries()) {
    const isNew = ({ message }: any) => !before[of]!.some((old) => old.message === message);
    const errors = (await errorsIn(objects(tree, of), others)).filter(isNew);
    const claim = errors.find(({ claims }) => claims);
    if (!all[index] && claim) falseErrors!.push(`${what}: ${claim.message}`);
    if (all[index] && errors.length === 0) missed!.push(`${what}: ${all[index].replace(/\s+/g, " ").slice(0, 400)}`);
  }
  const refused = all.filter(Boolean).length;
  rows.push([subject, count, refused, refused - missed!.length]);
  if (process.env.DIFFERENTIAL_SEED)
    console.log([`${subject}: missed ${missed!.length} of ${refused}`, ...missed!].join("\n"));
  expect(falseErrors).toEqual([]);
  expect(refused, "slips of both kinds were made").toSatisfy((some: number) => some > count / 5 && some < count);
}

const inTurn = (verdict: (mutant: Mutant, index: number) => Promise<Verdict>) => async (all: Mutant[]) => {
  const verdicts = [];
  for (const [index, mutant] of all.entries()) verdicts.push(await verdict(mutant, index));
  return verdicts;
};

const bodyOf = (kind: string): any => stack.ofKind(kind)[0]!.body;
const fileOf = (key: string) => stack.files.find((file) => file.key === key)!;
const holding = ({ body }: StackObject, key: string, tree: any) => ({
  ...body,
  data: { [key]: Buffer.from(JSON.stringify(tree)).toString(body.kind === "Secret" ? "base64" : "utf8") },
});

describe.skipIf(skippingCharts)("check against the real programs, on seeded slips", () => {
  beforeAll(async () => {
    const helmValues = parse(readFileSync(join(__dirname, "differential/values.yaml"), "utf8"));
    ({ stack } = await checkStack({ plan: await plan("dev", { helmValues }), renderer: renderer(), checks: [] }));
    plane = await startControlPlane({ podSecurity: "privileged" });
    for (const name of ["monitoring", "demo"]) await plane.api.create("/api/v1/namespaces", { metadata: { name } });
    for (const text of stack.releases.flatMap(({ crds }) => crds))
      await plane.api.create("/apis/apiextensions.k8s.io/v1/customresourcedefinitions", parseObject(text));
    await until("the CRDs", async () => !(await createRefusal(plane, bodyOf("PrometheusRule"), "monitoring")));
    const storage = { metadata: { name: "gp3" }, provisioner: "none.invalid" };
    await plane.api.create("/apis/storage.k8s.io/v1/storageclasses", storage);
    await startOperator(plane);
  });
  afterAll(stopAll);

  test("the API server", async () => {
    const objects = stack.objects.filter(
      ({ release, kind, body }) => release && !/ConfigMap|Secret/.test(kind) && !/coreos/.test(String(body.apiVersion)),
    );
    // A workload has far more fields to get wrong.
    const weighted = objects.flatMap((object) => Array(/Set$|Deployment|Job/.test(object.kind) ? 4 : 1).fill(object));
    await compare("Kubernetes' own objects", {
      originals: weighted.map(({ body }) => body),
      count: 800,
      fixed: /^(apiVersion|kind|metadata\.namespace)$/,
      verdicts: inTurn(({ tree, of }) => createRefusal(plane, tree, weighted[of].namespace)),
    });
  });

  test("the operator, on monitors", () =>
    compare("Monitors", {
      originals: stack
        .ofKind("ServiceMonitor", "PodMonitor")
        .map(({ body }) => body)
        .filter(
          (body) =>
            /relabelings/i.test(JSON.stringify(body)) && !/"(secret|configMap|credentials)"/.test(JSON.stringify(body)),
        ),
      count: 200,
      fixed: /^(apiVersion|kind|metadata)/,
      others: [monitors],
      verdicts: (all) =>
        monitorRefusals(
          plane,
          all.map(({ tree }) => tree),
        ),
    }));

  test("the operator, on Prometheus and Alertmanager", () =>
    compare("Prometheus and Alertmanager resources", {
      originals: ["Prometheus", "Alertmanager"].map(bodyOf).map(({ spec, ...body }) => {
        const own = Object.entries(spec).filter(([key]) => !/Selector$|^additionalScrapeConfigs$/.test(key));
        // With no selector at all, the operator writes no configuration.
        const selector = body.kind === "Prometheus" && { probeSelector: {} };
        return { ...body, spec: { ...Object.fromEntries(own), ...selector } };
      }),
      count: 120,
      others: [references],
      // A hundred thousand shards or pods would stall the control plane.
      fixed: /^(apiVersion|kind|metadata|spec(\.shards|\.replicas|\.probeSelector)?$)/,
      verdicts: inTurn(({ tree }, index) => serverRefusal(plane, tree, `s${index}`)),
    }));

  test("promtool, on rules", () =>
    compare("Rules", {
      originals: stack.ofKind("PrometheusRule").map(({ body }) => body),
      count: 200,
      fixed: /^(apiVersion|kind|metadata)/,
      verdicts: inTurn(
        async ({ tree }) =>
          (await createRefusal(plane, tree, "monitoring")) ??
          refusalOf("promtool", ["check", "rules", "--lint=none", "FILE"], tree.spec),
      ),
    }));

  test("promtool, on scrape configs", () => {
    const { owner, key, value } = fileOf("additional-scrape-configs.yaml");
    const args = ["check", "config", "--syntax-only", "FILE"];
    return compare("Scrape configs", {
      originals: [value],
      count: 200,
      objects: (tree) => [holding(owner, key, tree), bodyOf("Prometheus")],
      verdicts: inTurn(({ tree }) =>
        refusalOf("promtool", args, { global: { scrape_interval: "30s" }, scrape_configs: tree }),
      ),
    });
  });

  test("amtool", () => {
    const { owner, key, value } = fileOf("alertmanager.yaml");
    return compare("Alertmanager's configuration", {
      originals: [value],
      count: 200,
      objects: (tree) => [holding(owner, key, tree), bodyOf("Alertmanager")],
      others: [references],
      verdicts: inTurn(({ tree }) => refusalOf("amtool", ["check-config", "FILE"], tree)),
    });
  });

  test("the collector", async () => {
    const gateway = stack.processes("collector").find(({ pods }) => pods.name === "otel-gateway")!;
    const { inputs, env } = collectorValidation(gateway)[0]!;
    const ask = async (...args: string[]) => execFileSync(program("otelcol"), args, { encoding: "utf8" });
    const config = JSON.parse(await (inputs[0]!.text as any)({ ask, folder: tempFolder() }));
    await compare("The collector's configuration", {
      originals: [config],
      count: 120,
      objects: (tree) => [holding(gateway.config!.owner, gateway.config!.key, tree), gateway.pods.owner.body],
      verdicts: inTurn(({ tree }) => refusalOf("otelcol", ["validate", "--config=FILE"], tree, env)),
    });
  });

  test("Helm alone catches nine in ten of what they refuse, as the manual says", () => {
    const sum = (column: 1 | 2 | 3) => rows.reduce((total, row) => total + row[column], 0);
    const all: (typeof rows)[number] = ["All", sum(1), sum(2), sum(3)];
    const table = [...rows, all]
      .map((row) => `| ${row.join(" | ")} | ${Math.floor((100 * row[3]) / row[2])}% |`)
      .join("\n");
    expect(rows).toHaveLength(7);
    expect(all[3] / all[2], table).toBeGreaterThanOrEqual(0.9);
    if (process.env.DIFFERENTIAL_SEED) console.log(table);
    // Any change to the stack moves the slips, and so the share by a point or two.
    const published = /^\| All \|.* (\d+)% \|$/m.exec(readFileSync(join(ROOT, "docs/testing.md"), "utf8"))?.[1];
    expect(Math.abs(Number(published) - (100 * all[3]) / all[2]), table).toBeLessThan(3);
  });
});
