import { describe, expect, test } from "vitest";
import { comparePlans } from "../../proof/against/compare";
import { all, one, plan, release } from "../support/plans";

const longTerm = (options: object = {}, local = "30d") => ({
  retention: { metrics: local },
  metrics: { longTerm: { retention: "365d", ...options } },
});
const WORKSPACE = "ws-12345678-1234-1234-1234-123456789012";
const statementsOf = (planned: any, name: string) =>
  JSON.parse(one(planned, "RolePolicy", name).inputs.policy).Statement;
const actionsOf = (planned: any, name: string) => statementsOf(planned, name).flatMap(({ Action }: any) => Action);

describe("metrics.longTerm", () => {
  test("makes a protected bucket that only the compactor can delete from, and the Store Gateway only read", async () => {
    const kmsKeyArn = "arn:aws:kms:us-west-2:123456789012:key/12345678-1234-1234-1234-123456789012";
    const planned = await plan("prod", { ...longTerm(), kmsKeyArn });
    expect(one(planned, "s3/bucket:Bucket", "thanos").protect).toBe(true);
    expect(actionsOf(planned, "thanos-store-gateway")).toEqual(["s3:ListBucket", "s3:GetObject", "kms:Decrypt"]);
    expect(actionsOf(planned, "thanos-sidecar")).toEqual(
      expect.arrayContaining(["s3:PutObject", "kms:GenerateDataKey"]),
    );
    expect(actionsOf(planned, "thanos-sidecar")).not.toContain("s3:DeleteObject");
    expect(actionsOf(planned, "thanos-compactor")).toContain("s3:DeleteObject");
    expect(planned.violations).toEqual([]);
  });

  test("adds to the role that writes to a workspace, and keeps env on what leaves", async () => {
    const settings = longTerm();
    const planned = await plan("prod", {
      ...settings,
      metrics: { ...settings.metrics, remoteWrite: { workspace: WORKSPACE } },
    });
    expect(all(planned, "Role").filter(({ name }) => name.includes("sidecar"))).toEqual([]);
    expect(one(planned, "RolePolicy", "thanos-upload").inputs.role).toBe(
      one(planned, "RolePolicy", "eks-prometheus").inputs.role,
    );
    const { prometheusSpec } = release(planned, "kube-prometheus-stack").inputs.values.prometheus;
    expect(prometheusSpec.externalLabels).toBeUndefined();
    expect(prometheusSpec.remoteWrite[0].writeRelabelConfigs[0]).toMatchObject({
      targetLabel: "env",
      replacement: "prod",
    });
  });

  test.each<[object, RegExp]>([
    [longTerm({ retention: "7d" }, "2d"), /longTerm\.retention "7d" is under 10d/],
    [longTerm({ retention: "20d" }), /is shorter than the 30d that Prometheus keeps/],
    [longTerm({}, "2h"), /deletes blocks before metrics\.longTerm can upload them/],
    [longTerm({ resolutions: { raw: "2d" } }), /raw "2d" deletes samples before the next resolution/],
    [longTerm({ resolutions: { "5m": "10d" } }), /Write 20d or more/],
    [longTerm({ resolutions: { "1h": "2y" } }), /is longer than the retention/],
    [longTerm({ resolutions: { raw: "30d", "5m": "30d", "1h": "30d" } }), /keeps nothing for the retention/],
    [{ metrics: { ...longTerm().metrics, enabled: false } }, /needs Prometheus/],
    [{ existing: { buckets: { thanos: "ours" } } }, /is for metrics\.longTerm/],
    [{ ...longTerm(), existing: { buckets: { thanos: "ours", loki: "ours" } } }, /another store's bucket/],
  ])("refuses %j", (settings, message) => expect(plan("prod", settings)).rejects.toThrow(message));

  const compact = (values: object) => ({ ...longTerm({}, "2d"), helmValues: { thanos: { compact: values } } });
  const flags = (...more: string[]) => compact({ "extraArgs+": more });
  test.each<[string, object, RegExp | undefined]>([
    ["two days on disk and a year in the bucket", longTerm({}, "2d"), undefined],
    ["raw samples for less than the floor", longTerm({ resolutions: { raw: "5d" } }, "2d"), undefined],
    [
      "too short a period in the bucket",
      longTerm({ retention: "10d" }, "2d"),
      /for 10d, below the floor.*metrics\.longTerm\.retention/,
    ],
    ["too long a period", longTerm({ retention: "2y" }), /above the ceiling/],
    ["no compactor", compact({ enabled: false }), /compact\.enabled keeps metrics for ever/],
    ["a resolution with no end", flags("--retention.resolution-1h=0d"), /for ever/],
    [
      "no downsampling, and short raw samples",
      flags("--downsampling.disable", "--retention.resolution-raw=5d"),
      /for 5d/,
    ],
    ["raw samples that go before they are downsampled", flags("--retention.resolution-raw=2d"), /for 2d/],
    [
      "no Store Gateway",
      { ...longTerm({}, "2d"), helmValues: { thanos: { storeGateway: { enabled: false } } } },
      /no Store Gateway/,
    ],
  ])("prod's policy judges %s", async (_, settings, message) => {
    const { violations } = await plan("prod", settings);
    expect(violations.map((violation) => violation.message)).toEqual(message ? [expect.stringMatching(message)] : []);
  });

  test("prices each resolution for each replica, and the new disks", async () => {
    const [without, planned] = [await plan("prod"), await plan("prod", longTerm({ resolutions: { raw: "30d" } }))];
    const quantity = ({ cost }: any, id: string) => cost.lines.find((line: any) => line.id === id).quantity;
    const gbPerDay = (20_000 * 2 * 86_400 * 2) / 1e9;
    expect(quantity(planned, "s3/metrics/raw")).toBeCloseTo(gbPerDay * 30);
    expect(quantity(planned, "s3/metrics/1h")).toBeCloseTo(gbPerDay * 365);
    expect(quantity(planned, "claims/gp3") - quantity(without, "claims/gp3")).toBe(150 + 2 * 10);
  });

  test.each<[string, object, object, RegExp[], RegExp[]]>([
    ["turning it on", {}, longTerm(), [], []],
    ["turning it on with less on disk", {}, longTerm({}, "2d"), [/deleted before they are uploaded/], []],
    ["less on disk, later", longTerm(), longTerm({}, "2d"), [], []],
    [
      "a shorter period",
      longTerm(),
      longTerm({ retention: "90d" }),
      [],
      [/metrics \(long-term\) is shortened from 365d to 90d/],
    ],
    [
      "a shorter resolution",
      longTerm(),
      longTerm({ resolutions: { raw: "30d" } }),
      [],
      [/resolution raw is shortened/],
    ],
    ["a smaller disk", longTerm(), longTerm({ diskGiB: 20 }), [/thanos-compact shrink/], []],
  ])("--against on %s", async (_, before, after, destructive, warnings) => {
    const changes = comparePlans(await plan("prod", before), await plan("prod", after));
    expect(changes.destructive.map(({ message }) => message)).toEqual(
      destructive.map((text) => expect.stringMatching(text)),
    );
    expect(changes.warnings.map(({ message }) => message)).toEqual(warnings.map((text) => expect.stringMatching(text)));
  });

  test.each([
    ["prod", /bucket/i],
    ["local", /Long-term metrics are turned off/],
  ])("--against calls turning it off in %s destructive", async (stack, message) => {
    const { destructive } = comparePlans(
      await plan(stack, longTerm()),
      await plan(stack, { retention: { metrics: "30d" } }),
    );
    expect(destructive.map((hazard) => hazard.message)).toContainEqual(expect.stringMatching(message));
  });
});

describe("logs.export", () => {
  const arn = "arn:aws:es:us-west-2:123456789012:domain/logs";
  const exported = (more: object) => ({
    logs: { export: [{ name: "search", type: "opensearch", endpoint: "https://search.example.com", ...more }] },
  });

  test("SigV4 gives the gateway a role that writes and Grafana one that searches, and outputs both", async () => {
    const planned = await plan("prod", exported({ sigv4: { arn } }));
    expect(statementsOf(planned, "eks-gateway")).toEqual([
      { Effect: "Allow", Action: ["es:ESHttpPost"], Resource: [`${arn}/_bulk`] },
    ]);
    expect(JSON.stringify(statementsOf(planned, "eks-grafana"))).not.toMatch(/_bulk|Put|Delete/);
    expect(Object.keys(planned.outputs.roles as object).sort()).toEqual(["gateway", "grafana"]);
    expect(planned.violations).toEqual([]);
  });

  test("with no data source, Grafana gets no credential and no role", async () => {
    const planned = await plan(
      "prod",
      exported({ sigv4: { arn }, ca: { secret: "private-ca", key: "ca" }, dataSource: false }),
    );
    expect(JSON.stringify(release(planned, "kube-prometheus-stack").inputs.values.grafana)).not.toMatch(
      /opensearch|private-ca|role-arn/,
    );
  });

  test.each<[object, RegExp]>([
    [{ type: "elasticsearch", sigv4: { arn } }, /sigv4 .*is for Amazon OpenSearch/],
    [{ type: "elasticsearch", endpoint: "https://x.us-west-2.es.amazonaws.com" }, /Write opensearch/],
    [{ sigv4: { arn }, basicAuth: { secret: "login" } }, /more than one of basicAuth/],
    [{ sigv4: { arn: "logs" } }, /is not the ARN of an OpenSearch domain/],
    [{ type: "otlp", endpoint: "http://otlp.example.com:4317", basicAuth: { secret: "login" } }, /needs TLS over gRPC/],
    [{ type: "otlp", index: "logs" }, /not something that OTLP has/],
    [{ endpoint: "search.example.com" }, /is not an http or https URL/],
  ])("refuses %j", (more, message) => expect(plan("dev", exported(more))).rejects.toThrow(message));

  test("refuses a password in the endpoint without printing it, and SigV4 off EKS", async () => {
    const error = await plan("dev", exported({ endpoint: "https://me:hunter2@search.example.com" })).catch(String);
    expect(error).toMatch(/is where credentials go/);
    expect(error).not.toContain("hunter2");
    await expect(plan("local", exported({ sigv4: { arn } }))).rejects.toThrow(/needs EKS/);
  });
});
