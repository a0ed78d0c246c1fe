import { beforeAll, describe, expect, test } from "vitest";
import { comparePlans } from "../../cli/against/compare";
import { diffValues } from "../../cli/against/diff";
import { lineDiff } from "../../cli/against/line-diff";
import { changeBlocks } from "../../cli/against/report";
import { formatReport } from "../../cli/report";
import { mergeValues } from "../../components/support/values";
import { one, plan, release } from "../support/plans";

let base: any;
beforeAll(async () => void (base = await plan("dev")));

const today = new Date("2030-06-15T12:00:00Z");
const compare = (after, before = base) => comparePlans(before, after, { today });
const kinds = (after, before = base) => [...new Set(compare(after, before).destructive.map(({ kind }) => kind))];

/** The base plan, edited: far cheaper than planning again. */
function edited(edit: (copy: any) => unknown) {
  const copy = structuredClone(base);
  edit(copy);
  return copy;
}
const withValues = (name: string, values: any) =>
  edited((copy) => {
    const { inputs } = release(copy, name);
    inputs.values = mergeValues(inputs.values, values);
  });
const without = (pick: (copy: any) => any) =>
  edited((copy) => copy.resources.splice(copy.resources.indexOf(pick(copy)), 1));

describe("settings", () => {
  test.each([
    [{ "aws:region": "eu-west-1" }, ["region"]],
    [{ network: { cidr: "10.9.0.0/16" } }, ["network"]],
    [{ network: { zones: ["us-west-2b", "us-west-2a"] } }, ["zone", "network"]],
    [{ network: { zones: 3 } }, ["cluster"]],
    [{ logs: { mode: "distributed" } }, ["disk"]],
    [{ environment: "renamed", storage: { zones: 2 }, fargate: { profiles: [] }, tags: { team: "a" } }, []],
  ])("%j is destructive in %j", async (settings, expected) => {
    const after = await plan("dev", settings);
    expect(compare(after).resources).not.toEqual([]);
    expect(kinds(after)).toEqual(expected);
  });
});

test.each([
  [-1, ["cluster"]],
  [1, []],
  [2, ["cluster"]],
])("a Kubernetes version step of %i is destructive in %j", (step, expected) => {
  const after = edited((copy) => {
    const { inputs } = one(copy, "index:Cluster");
    inputs.version = `1.${Number(inputs.version.slice(2)) + step}`;
  });
  expect(kinds(after)).toEqual(expected);
});

test("removing or replacing what holds data is destructive, and removing anything else is not", () => {
  expect(kinds(without((copy) => one(copy, "index:Cluster")))).toEqual(["cluster"]);
  expect(kinds(edited((copy) => (one(copy, "index:Cluster").inputs.name = "other")))).toEqual(["cluster"]);
  expect(kinds(without((copy) => one(copy, "Bucket", "loki")))).toEqual(["bucket"]);
  expect(kinds(edited((copy) => (one(copy, "Bucket", "loki").inputs.bucket = "b")))).toEqual(["bucket"]);
  expect(kinds(without((copy) => release(copy, "tempo")))).toEqual(["store"]);
  expect(kinds(edited((copy) => (release(copy, "loki").inputs.namespace = "other")))).toEqual(["store"]);
  expect(kinds(without((copy) => release(copy, "metrics-server")))).toEqual([]);
});

const storage = (size: string) => ({ volumeClaimTemplate: { spec: { resources: { requests: { storage: size } } } } });

test.each([
  ["loki", { singleBinary: { persistence: { size: "99Gi" } } }, ["disk"]],
  ["loki", { singleBinary: { persistence: { enabled: false } } }, ["disk"]],
  ["loki", { singleBinary: { podManagementPolicy: "OrderedReady" } }, ["disk"]],
  ["loki", { singleBinary: { persistence: { accessModes: ["ReadWriteOnce"], whenScaled: "Retain" } } }, []],
  ["loki", { write: { persistence: { size: "99Gi" } } }, []],
  ["loki", { fullnameOverride: "logs" }, ["disk"]],
  ["loki", { loki: { storage: { bucketNames: { chunks: "other" } } } }, ["store"]],
  ["loki", { loki: { structuredConfig: { common: { storage: { s3: { bucketnames: "other" } } } } } }, ["store"]],
  ["tempo", { tempo: { storage: { trace: { s3: { prefix: "new" } } } } }, ["store"]],
  ["tempo", { persistence: { storageClassName: "io2" } }, ["disk"]],
  ["tempo", { persistence: { size: "10240Mi" } }, []],
  ["otel-gateway", { statefulset: { volumeClaimTemplates: [] } }, ["disk"]],
  ["kube-prometheus-stack", { prometheus: { prometheusSpec: { storageSpec: storage("999Gi") } } }, ["disk"]],
  ["kube-prometheus-stack", { alertmanager: { alertmanagerSpec: { storage: { emptyDir: {} } } } }, ["disk"]],
  ["kube-prometheus-stack", { grafana: { persistence: { size: "99Gi" } } }, []],
  ["pushgateway", { persistentVolume: { size: "1G" } }, ["disk"]],
])("%s with %j is destructive in %j", (name, values, expected) => {
  expect(kinds(withValues(name, values))).toEqual(expected);
});

test("Loki's schema may change only in the future, by either route", () => {
  const [first] = release(base, "loki").inputs.values.loki.schemaConfig.configs;
  const schema = (...configs) => withValues("loki", { loki: { schemaConfig: { configs } } });
  const tomorrow = { ...first, from: "2030-06-16" };
  expect(kinds(schema(first, tomorrow))).toEqual([]);
  expect(kinds(base, schema(first, tomorrow))).toEqual([]);
  expect(kinds(schema(first, { ...first, from: "2030-06-15" }))).toEqual(["schema"]);
  expect(kinds(schema({ ...first, schema: "v12" }))).toEqual(["schema"]);
  const structured = { structuredConfig: { schema_config: { configs: [tomorrow] } } };
  expect(kinds(withValues("loki", { loki: structured }))).toEqual(["schema"]);
});

test("retention is compared by value, for a store, a stream and a log group", () => {
  const warnings = (after) => compare(after).warnings.map(({ message }) => message);
  expect(warnings(withValues("tempo", { tempo: { retention: "4320m" } }))).toEqual([]);
  expect(warnings(withValues("tempo", { tempo: { retention: "96h" } }))).toEqual([]);
  expect(warnings(withValues("tempo", { tempo: { retention: "48h" } }))).toEqual([
    expect.stringMatching(/traces.* from 3d to 2d. This deletes data/),
  ]);
  const capped = withValues("kube-prometheus-stack", { prometheus: { prometheusSpec: { retentionSize: "1GiB" } } });
  expect(warnings(capped)).toEqual([expect.stringContaining("by size is lowered to 1GiB")]);
  const retention_stream = [{ selector: '{app="a"}', priority: 1, period: "24h" }];
  expect(warnings(withValues("loki", { loki: { limits_config: { retention_stream } } }))).toHaveLength(1);
  expect(warnings(edited((copy) => (one(copy, "LogGroup").inputs.retentionInDays = 7)))).toHaveLength(1);
});

test("lists are matched by name, and texts by line", () => {
  const [a, b] = [{ name: "a" }, { name: "b", value: 1 }];
  expect([...diffValues({ env: [b] }, { env: [a, { ...b, value: 2 }] })]).toEqual([
    { path: "env[name=b].value", before: 1, after: 2 },
    { path: "env[name=a].name", after: "a" },
  ]);
  expect([...diffValues([a, b], [b, a])]).toEqual([{ path: " (order)", before: ["a", "b"], after: ["b", "a"] }]);
  expect([...diffValues(["x", "y"], ["w", "x", "y"])]).toEqual([{ path: "[0]", after: "w" }]);
  expect(lineDiff("a\nb\nc\nd\ne", "a\nB\nc\ne\nf")).toEqual(["- b", "+ B", "- d", "+ f"]);
});

test("a huge change still fits a pull-request comment", () => {
  const many = Object.fromEntries(Array.from({ length: 70 }, (_, index) => [`k${index}`, "*".repeat(300)]));
  const after = edited((copy) => copy.resources.forEach(({ inputs }) => (inputs.extra = many)));
  const markdown = formatReport("markdown", undefined, changeBlocks(after, compare(after)));
  expect(markdown.length).toBeLessThan(65_536);
  expect(markdown).toContain("more; --format json has them all");
});
