import { expect, test } from "vitest";
import { record } from "../../proof/recording/record";
import { program as platform } from "../../examples/platform/program";
import { program as team } from "../../examples/team/program";
import { policyConfig } from "../../policy/config";
import { evaluateResources } from "../../policy/evaluate";
import { all, one, release, waitsFor } from "../support/plans";

test("the platform example installs the stores after their storage, and breaks no policy", async () => {
  const planned = await record("dev", { values: { "aws:region": "eu-west-1" }, secretKeys: [] }, platform);
  for (const store of ["loki", "tempo"])
    expect(waitsFor(planned, release(planned, store), one(planned, "StorageClass"))).toBe(true);
  expect(all(planned, "FargateProfile")).toEqual([]);
  expect(planned.outputs.otlpEndpoint).toMatch(/^http:.*:4318$/);
  expect(evaluateResources(planned.resources, policyConfig("dev"))).toEqual([]);
});

test("the team example migrates, deploys and scales in that order, on its own context", async () => {
  const values = {
    "shop:image": "example/shop:1.4",
    "shop:context": "mine",
    "shop:otlpEndpoint": "http://gateway:4318",
    "shop:slackWebhook": "https://hooks.example.com/shop",
  };
  const planned = await record("dev", { values, secretKeys: ["shop:slackWebhook"] }, team);
  const [job, deployment, scaler] = ["Job", "Deployment", "HorizontalPodAutoscaler"].map((kind) => one(planned, kind));
  expect(waitsFor(planned, deployment, job)).toBe(true);
  expect(waitsFor(planned, scaler, deployment)).toBe(true);
  expect(scaler.inputs.spec.scaleTargetRef.name).toBe(deployment.inputs.metadata.name);
  expect(JSON.stringify(one(planned, "PrometheusRule", "availability").inputs)).toContain("SloFastBurn");
  const objects = planned.resources.filter(({ type }) => type.startsWith("kubernetes:"));
  expect(new Set(objects.map(({ inputs }) => (inputs as any).metadata.namespace))).toEqual(new Set(["shop"]));
  expect(new Set(objects.map(({ provider }) => provider))).toEqual(new Set([one(planned, "kubernetes").urn]));
  expect(evaluateResources(planned.resources, policyConfig("dev"))).toEqual([]);
});
