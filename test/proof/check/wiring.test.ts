// Mistakes in small objects, each beside its corrected twin. Where a case has a source, it is modelled on that report.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { mergeValues } from "../../../lib/values";
import { CHECKS } from "../../../proof/check/rules";
import { autoscaling } from "../../../proof/check/rules/autoscaling";
import type { Check } from "../../../proof/part-api/check/rule";
import { RenderedStack } from "../../../proof/part-api/rendered/stack";
import { partChecks } from "../../../proof/parts";

const parts = await partChecks();
const usual = CHECKS.filter(({ name }) =>
  /^(flags|configs|references|addresses|receivers|paths|memory|disruption|workloads)$/.test(name),
);

const API = {
  Deployment: "apps/v1",
  StatefulSet: "apps/v1",
  DaemonSet: "apps/v1",
  Job: "batch/v1",
  CronJob: "batch/v1",
};

/** A workload is written as its kind and name, and any of `container`, `pod`, `labels` and `spec`. */
function object([title, { container, pod, labels, metadata, ...rest }]: [string, any]) {
  const [kind, name, namespace = "ns"] = title.split(" ");
  const base = { apiVersion: API[kind] ?? "v1", kind, metadata: { name, namespace, ...metadata } };
  if (!API[kind]) return { ...base, ...rest };
  const containers = [{ name, image: "example/app:1", ...container }, ...(pod?.containers ?? [])];
  const template = { metadata: { labels: labels ?? { app: name } }, spec: { ...pod, containers } };
  const selector = { matchLabels: template.metadata.labels };
  const spec = kind === "CronJob" ? { jobTemplate: { spec: { template } } } : { selector, template };
  return { ...base, spec: { ...spec, ...rest.spec } };
}

async function foundBy(checks: Check[], ...layers: object[]) {
  const objects = Object.entries(mergeValues(...(layers as any[]))).map(object);
  const release = { name: "r", namespace: "ns", urn: "r", objects, crds: [] };
  const stack = new RenderedStack({ resources: [] } as any, [release as any]);
  const context: any = { stack, parts, stated: {}, kubernetesVersion: "1.36" };
  const problems = await Promise.all(checks.map(async ({ run }) => [...(await run(context))]));
  return problems
    .flat()
    .map(({ level, message, fix, absent }) => `${level}: ${message} ${fix}${absent ? " (absent)" : ""}`);
}

const found = (...layers: object[]) => foundBy(usual, ...layers);

const cases = ["wiring", "workloads"].flatMap((name) => {
  const text = readFileSync(join(__dirname, `fixtures/${name}.yaml`), "utf8");
  return Object.entries(parse(text, { merge: true, maxAliasCount: -1 }).cases);
});

// `wrong` and `right` go over `given`. A case without `wrong` only looks like a mistake.
test.each<[string, any]>(cases)("%s", async (_, { given = {}, wrong, right = {}, finds }) => {
  if (wrong) expect((await found(given, wrong)).join("\n")).toMatch(new RegExp(finds));
  expect(await found(given, right)).toEqual([]);
});

test("an autoscaler takes the request that a LimitRange fills in", async () => {
  const scaled = {
    "Deployment web": {},
    "HorizontalPodAutoscaler web": { spec: { scaleTargetRef: { kind: "Deployment", name: "web" } } },
  };
  const range = { "LimitRange usual": { spec: { limits: [{ type: "Container", defaultRequest: { cpu: "100m" } }] } } };
  expect((await foundBy([autoscaling], scaled)).join()).toContain("requests none");
  expect((await foundBy([autoscaling], scaled, range)).join()).not.toContain("requests none");
});
