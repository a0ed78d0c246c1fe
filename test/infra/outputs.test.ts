// Any setting may be an Output and then plans as its value does, unless it says that it must be plain.
import * as pulumi from "@pulumi/pulumi";
import { describe, expect, test } from "vitest";
import { isSecretPath } from "../../components/observability/notifications/secrets";
import { MUST_BE_PLAIN } from "../../components/support/late-validation";
import { mapLeaves } from "../../lib/tree";
import { formatPath, isMap, leaves } from "../../lib/values";
import { later, planDeploy } from "../support/deploy";
import { EVERY_SETTING } from "../support/every-setting";
import { textSettings } from "../support/secrets";

const isCredential = (path) => path[0] === "notifications" && isSecretPath(path);
const withSecrets = (settings) =>
  mapLeaves(settings, (leaf, path) => (isCredential(path) ? pulumi.secret(leaf) : leaf));

/** Makes an Output of each value at a depth, or with Infinity of each leaf, but for those that are `plain`. */
function wrapped(node, depth: number, plain: Set<string>, path: (string | number)[] = []) {
  const isLeaf = !isMap(node) && !Array.isArray(node);
  if (path.length === depth || (isLeaf && depth === Infinity))
    return plain.has(formatPath(path)) ||
      (["grafana", "notifications"].includes(String(path[0])) && isMap(node) && node.secret) ||
      pulumi.Output.isInstance(node)
      ? node
      : later(node);
  if (isLeaf) return node;
  if (Array.isArray(node)) return node.map((item, index) => wrapped(item, depth, plain, [...path, index]));
  return Object.fromEntries(
    Object.entries(node).map(([key, item]) => [key, wrapped(item, depth, plain, [...path, key])]),
  );
}

/** Plans with as many Outputs as the stack takes. */
async function planWithOutputs(settings, depth: number) {
  const plain = new Set<string>();
  for (;;) {
    try {
      return { plain, plan: await planDeploy(() => ({ settings: wrapped(withSecrets(settings), depth, plain) })) };
    } catch (error) {
      const refused = (error as Error).message.split("\n").filter((line) => line.includes(MUST_BE_PLAIN));
      const paths = refused.map((line) => /^deploy\(\{ settings \}\): (\S+) /.exec(line)?.[1]);
      if (paths.length === 0 || paths.some((path) => !path || plain.has(path))) throw error;
      for (const path of paths) plain.add(path!);
    }
  }
}

const inputsOf = ({ resources }) => Object.fromEntries(resources.map(({ urn, inputs }) => [urn, inputs]));
const general = (path: string) => path.replace(/\[\d+\]/g, "[]");
const mustBePlain = new Set<string>();

describe.each(Object.entries(EVERY_SETTING))("the %s stack", (_, settings) => {
  test.each([1, 2, 3, 4, 5, Infinity])("plans alike with Outputs at depth %d", async (depth) => {
    const expected = await planDeploy(() => ({ settings: withSecrets(settings) }));
    const { plain, plan } = await planWithOutputs(settings, depth);
    expect(inputsOf(plan)).toEqual(inputsOf(expected));
    expect(plan.violations).toEqual(expected.violations);
    if (depth === Infinity) for (const path of plain) mustBePlain.add(general(path));
  });
});

test("the values that must be plain are those that decide structure", () => {
  expect([...mustBePlain].sort()).toMatchInlineSnapshot(`
    [
      "alerts.overrides.KubeJobFailed.enabled",
      "alerts.rules[].alert",
      "alerts.rules[].record",
      "autoscalers[].deployment",
      "autoscalers[].namespace",
      "awsMetrics.services[]",
      "cluster.addonVersions.eks-pod-identity-agent",
      "demo.enabled",
      "environment",
      "existing.cluster.compute",
      "existing.cluster.fargate",
      "existing.cluster.storageClass",
      "fargate.cloudWatchLogs.enabled",
      "fargate.profiles[].name",
      "grafana.dashboards[].dataSources.DS_METRICS",
      "grafana.dashboards[].id",
      "grafana.dashboards[].revision",
      "grafana.dataSources[].name",
      "grafana.dataSources[].type",
      "grafana.dataSources[].uid",
      "grafana.loadBalancer.scheme",
      "hub.credentials[]",
      "hub.privateLink",
      "hub.tenants.prod-us[]",
      "ingress.zones[].domain",
      "install.crdUpgrades",
      "install.ebsDriver",
      "install.externalMetrics",
      "install.kedaNamespace",
      "install.metricsAdapter",
      "install.metricsServer",
      "install.podIdentity",
      "install.pushgateway",
      "instrumentation.enabled",
      "local.context",
      "local.storageClass",
      "logs.alerts[].name",
      "logs.alerts[].tenant",
      "logs.enabled",
      "logs.events",
      "logs.export[].dataSource",
      "logs.export[].name",
      "logs.export[].protocol",
      "logs.export[].type",
      "logs.mode",
      "logs.recordingRules[].name",
      "logs.recordingRules[].tenant",
      "logs.tenants[].name",
      "logs.tenants[].namespaces[]",
      "metrics.annotatedPods",
      "metrics.controlPlane",
      "metrics.countSeries",
      "metrics.enabled",
      "network.cidr",
      "network.natGateways",
      "nodes.autoscaler",
      "nodes.groups.apps.max",
      "nodes.maxPerZone",
      "notifications.receivers[].name",
      "notifications.receivers[].severities[]",
      "probes[].name",
      "protect",
      "size",
      "slos[].name",
      "slos[].probe",
      "spoke.credentials[]",
      "storage.zones",
      "tier",
      "traces.enabled",
      "traces.export[].name",
      "traces.export[].protocol",
      "traces.mode",
    ]
  `);
});

test("those stacks state every setting that takes text", () => {
  const stated = Object.values(EVERY_SETTING).flatMap((settings) =>
    [...leaves(settings)].map(([path]) => general(formatPath(path))),
  );
  const isStated = (path) => {
    const pattern = general(formatPath(path))
      .replace(/[.[\]]/g, "\\$&")
      .replace(/\\\.mine/g, '(\\.[\\w:-]+|\\[".*"\\])');
    return stated.some((one) => new RegExp(`^${pattern}($|[.[])`).test(one));
  };
  // These change nothing that is deployed, are the chart's own keys, or name a file that is read at once.
  const deployed = textSettings().filter(
    ([key, ...rest]) => !["check", "cost", "external", "helmValues"].includes(String(key)) && rest.at(-1) !== "file",
  );
  expect(deployed.filter((path) => !isStated(path)).map(formatPath)).toEqual([]);
});
