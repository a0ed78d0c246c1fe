import { execFileSync } from "node:child_process";
import { beforeAll, describe, expect, test } from "vitest";
import { parse } from "yaml";
import { shippedLogAlerts } from "../../../components/observability/logs/alerts";
import { lokiConnections } from "../../../components/observability/logs/connections";
import { LOGS_MODES, LOKI_SIZES } from "../../../components/observability/logs/sizes";
import { PROMETHEUS_SIZES } from "../../../components/observability/metrics/sizes";
import { ALERTMANAGER_SIZES } from "../../../components/observability/notifications/sizes";
import { parseQuantity } from "../../../lib/quantity";
import { matchersOf } from "../../../lib/queries/selectors";
import { CHECKS } from "../../../proof/check/rules";
import { tempFile } from "../../support/files";
import { all } from "../../support/plans";
import { render, skippingCharts } from "../support/charts";
import { findingsOf } from "../support/check";
import { program } from "../support/programs";

const STACKS = { dev: "small", staging: "medium", prod: "large" } as const;
const SELECTOR = '{app=~"a\\\\.b{{2}}$"}';
const LOGS = {
  tenants: [{ name: "shop", namespaces: ["shop-*"], retention: "45d", limits: { ingestionRateMiB: 30 } }],
  retentionRules: [{ selector: SELECTOR, period: "60d" }],
  alerts: [{ name: "Declined", expr: 'sum(rate({namespace="shop-eu"} [5m])) > 1', summary: "{{ $value }} a second" }],
  recordingRules: [{ name: "app:log_lines:rate1m", expr: 'sum by (app) (rate({app=~".+"} [1m]))' }],
};

const podOf = (workload: any) => workload.spec.template;
const targetOf = (workload: any) =>
  podOf(workload)
    .spec.containers[0].args.find((arg: string) => arg.startsWith("-target="))
    ?.slice(8);
const selects = (labels: object, workload: any) =>
  Object.entries(labels).every(([key, value]) => podOf(workload).metadata.labels[key] === value);

const cases = Object.entries(STACKS).flatMap(([stack, size]) => LOGS_MODES.map((mode) => ({ stack, size, mode })));

describe.skipIf(skippingCharts).each(cases)("$stack, $mode", ({ stack, size, mode }) => {
  const settings = { logs: { ...LOGS, mode }, demo: { enabled: false } };
  let loki: Awaited<ReturnType<typeof render>>;
  let config: any;
  const running = (...targets: string[]) =>
    loki.ofKind("Deployment", "StatefulSet").filter((one) => targets.includes(targetOf(one)));
  beforeAll(async () => {
    loki = await render(stack, settings, ["loki"]);
    config = parse(loki.get("ConfigMap", "loki").data["config.yaml"]);
  }, 120_000);

  test("check finds nothing", async () => {
    expect(await findingsOf(CHECKS, settings, stack)).toEqual([]);
  });

  test("memory settings fit the pod, and both caches exist", () => {
    const { limits } = podOf(running("all", "write", "ingester")[0]).spec.containers[0].resources;
    const ceiling = parseQuantity(config.ingester.wal.replay_memory_ceiling.replace("MB", "Mi"))!;
    expect(ceiling / parseQuantity(limits.memory)!).toBe(0.5);
    expect(config.ingester.chunk_target_size).toBe(LOKI_SIZES[size].chunks.targetKiB * 1024);
    for (const cache of [config.chunk_store_config.chunk_cache_config, config.query_range.results_cache.cache])
      expect(["embedded_cache", "memcached_client"].filter((kind) => kind in cache)).toEqual([
        stack === "dev" ? "embedded_cache" : "memcached_client",
      ]);
  });

  test("limits and retention reach Loki", () => {
    expect(config.limits_config.ingestion_rate_mb).toBe(LOKI_SIZES[size].limits.ingestionRateMiB);
    expect(matchersOf(config.limits_config.retention_stream[0].selector)).toEqual(matchersOf(SELECTOR));
    expect(parse(loki.get("ConfigMap", "loki-runtime").data["runtime-config.yaml"])).toEqual({
      overrides: { shop: { retention_period: "1080h", ingestion_rate_mb: 30, ingestion_burst_size_mb: 60 } },
    });
  });

  test("clients reach only ready pods, and the ring finds unready ones", () => {
    for (const { address } of Object.values<any>(lokiConnections(mode)))
      expect(loki.get("Service", address.split(".")[0]).spec.publishNotReadyAddresses).toBeFalsy();
    expect(loki.get("Service", "loki-memberlist").spec.publishNotReadyAddresses).toBe(true);
  });

  test("the list of expired chunks outlives the compactor's pod and a change of leader", () => {
    const [{ spec }] = running("all", "backend", "compactor");
    expect(spec.volumeClaimTemplates).toHaveLength(1);
    expect("deletion_marker_object_store_prefix" in config.compactor).toBe(spec.replicas > 1);
  });

  test("each tenant's rules land in its folder, and results go to every replica", () => {
    const sidecar = podOf(running("all", "backend", "ruler")[0]).spec.containers.find(
      ({ name }: any) => name === "loki-sc-rules",
    );
    const env = Object.fromEntries(sidecar.env.map(({ name, value }: any) => [name, value]));
    expect(env.FOLDER).toBe(config.ruler.storage.local.directory);
    const files = all(loki.plan, "ConfigMap")
      .filter(({ inputs }) => inputs.metadata.labels?.[env.LABEL] === env.LABEL_VALUE)
      .map(({ inputs }) => [
        inputs.metadata.annotations[env.FOLDER_ANNOTATION],
        parse(Object.values<string>(inputs.data)[0]!).groups.flatMap(({ rules }: any) =>
          rules.map((rule: any) => rule.alert ?? rule.record),
        ),
      ]);
    expect(Object.fromEntries(files)).toEqual({
      default: ["HighLogErrorRate", "CriticalLogLines", "app:log_lines:rate1m"],
      shop: ["HighLogErrorRate", "CriticalLogLines", "Declined", "app:log_lines:rate1m"],
    });
    expect(Object.keys(config.ruler.remote_write.clients)).toHaveLength(PROMETHEUS_SIZES[size].replicas);
    expect(config.ruler.alertmanager_url.split(",")).toHaveLength(ALERTMANAGER_SIZES[size].replicas);
  });

  test("Loki's account reads only ConfigMaps", () => {
    const named = (kind: string, name: string) =>
      all(loki.plan, kind).find(({ inputs }) => inputs.metadata?.name === name).inputs;
    expect(loki.ofKind("Role", "ClusterRole", "RoleBinding")).toEqual([]);
    expect(loki.ofKind("ClusterRoleBinding").map(({ roleRef }) => named("ClusterRole", roleRef.name).rules)).toEqual([
      undefined,
    ]);
    const { roleRef, subjects } = named("ClusterRoleBinding", "loki-team-rule-reader");
    expect(subjects[0].name).toBe(podOf(running("all", "backend", "ruler")[0]).spec.serviceAccountName);
    expect(named("ClusterRole", roleRef.name).rules).toMatchObject([{ resources: ["configmaps"] }]);
  });

  if (stack === "prod")
    test("a lost zone leaves a quorum of ingesters and one of every part that writes or reads", () => {
      expect(config.common.replication_factor).toBe(3);
      expect(config.ingester.lifecycler.readiness_check_ring_health).toBe(false);
      expect(running("all", "write", "ingester")).toMatchObject([
        { spec: { replicas: 3, volumeClaimTemplates: [{}] } },
      ]);
      const parts = loki
        .ofKind("Deployment", "StatefulSet")
        .filter((one) => (targetOf(one) ?? "compactor") !== "compactor");
      expect(parts).toHaveLength({ monolithic: 1, "simple-scalable": 3, distributed: 7 }[mode]);
      for (const part of parts) {
        const [spread] = podOf(part).spec.topologySpreadConstraints;
        expect(part.spec.replicas).toBeGreaterThan(1);
        expect(spread).toMatchObject({
          maxSkew: 1,
          topologyKey: "topology.kubernetes.io/zone",
          whenUnsatisfiable: "DoNotSchedule",
        });
        expect(parts.filter((other) => selects(spread.labelSelector.matchLabels, other))).toEqual([part]);
        const budgets = loki
          .ofKind("PodDisruptionBudget")
          .filter(({ spec }) => selects(spec.selector.matchLabels, part));
        expect(budgets, part.metadata.name).toMatchObject([{ spec: { maxUnavailable: 1 } }]);
      }
    });
});

test("the shipped alerts' templates parse in Prometheus's engine, which Loki's ruler uses", () => {
  const rules = shippedLogAlerts().map(({ name, summary, description }) => ({
    alert: name,
    expr: "vector(1)",
    annotations: { summary, description },
  }));
  const file = tempFile("rules.yaml", JSON.stringify({ groups: [{ name: "logs", rules }] }));
  expect(String(execFileSync(program("promtool"), ["check", "rules", file]))).toContain("2 rules found");
});
