import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { logqlProblem } from "../../lib/queries/logql";
import { promqlProblem } from "../../lib/queries/promql";
import { selectorsIn } from "../../lib/queries/selectors";
import { comparePlans } from "../../proof/against/compare";
import { interpolate } from "../integration/dashboards/interpolate";
import { planDeploy } from "../support/deploy";
import { ROOT } from "../support/files";
import { asHub, asSpoke, BY_LOAD_BALANCER, HUB, SPOKE } from "../support/fleet";
import { all, one, plan, release } from "../support/plans";

const NEAR = "com.amazonaws.vpce.us-west-2.vpce-svc-0123456789abcdef0";
const FAR = NEAR.replace("us-west-2", "eu-west-1");
const EU = HUB.spokes["prod-eu"];
const withCertificate = (certificate: string) => ({
  spokes: { "prod-eu": { credentials: [{ ...EU.credentials[0], certificate }] } },
});
const byLoadBalancer = (more = {}) => ({ spoke: { hub: BY_LOAD_BALANCER }, ...more });
const existing = { existing: { cluster: { name: "shared" } } };
const monthly = (planned: any, id: string) => planned.cost.lines.find((line: any) => line.id === id)?.monthlyUsd;
const kps = (planned: any) => release(planned, "kube-prometheus-stack").inputs.values;

describe("a spoke", () => {
  test("has no store, Grafana or bucket, and keeps what alerts and scales", async () => {
    const planned = await plan("prod", asSpoke());
    for (const name of ["loki", "tempo", "thanos"]) expect(release(planned, name)).toBeUndefined();
    for (const name of ["otel-agent", "otel-gateway", "prometheus-adapter"])
      expect(release(planned, name)).toBeDefined();
    expect(all(planned, "s3/bucket:Bucket")).toEqual([]);
    expect(all(planned, "ConfigMap")).toEqual([]);
    expect(kps(planned)).toMatchObject({
      grafana: { enabled: false },
      prometheus: { prometheusSpec: { retention: "3d" } },
    });
    expect(kps(planned).alertmanager.config.route.group_by).toContain("cluster");
    expect(planned.violations).toEqual([]);
    expect(planned.cost.leftOut).toEqual([]);
    expect(Object.keys(planned.outputs)).not.toContain("grafanaPassword");
  });

  test("is held to production's floor on metrics if an override stops it writing to the hub", async () => {
    const helmValues = { "kube-prometheus-stack": { prometheus: { prometheusSpec: { remoteWrite: [] } } } };
    const { violations } = await plan("prod", asSpoke({}, { helmValues }));
    expect(violations.map(({ policy }) => policy)).toEqual(["retention-metrics"]);
  });

  test.each([
    [NEAR, undefined, 20],
    [FAR, "eu-west-1", 60],
  ])("reaches %s by an endpoint, which is priced", async (service, serviceRegion, forData) => {
    const planned = await plan("prod", asSpoke({ hub: { service } }));
    const { inputs } = one(planned, "VpcEndpoint", "to-hub");
    expect([inputs.serviceRegion, inputs.subnetIds.length]).toEqual([serviceRegion, 3]);
    expect(kps(planned).prometheus.prometheusSpec.remoteWrite[0].url).toBe(
      "https://to-hub.vpce.invalid:19291/api/v1/receive",
    );
    expect([monthly(planned, "private-link/endpoint"), monthly(planned, "private-link/data")]).toEqual([21.9, forData]);
  });

  test.each([
    ["local", {}],
    ["dev", existing],
    ["dev", {}],
  ])("can be %s with %j, through the hub's load balancer", async (stack, more) => {
    const planned = await plan(stack, byLoadBalancer(more));
    expect(all(planned, "VpcEndpoint").filter(({ name }) => name === "to-hub")).toEqual([]);
    const { exporters } = release(planned, "otel-agent").inputs.values.alternateConfig;
    expect(exporters["otlp_http/loki"].endpoint).toBe("https://hub.elb.example.com:4322");
    expect(planned.violations).toEqual([]);
  });

  test("takes the hub's output as text, and can write to a store of its own as well", async () => {
    const metrics = { remoteWrite: { url: "https://mimir.example.com/push" } };
    const planned = await plan("dev", asSpoke({ hub: JSON.stringify(SPOKE.hub) }, { metrics }));
    expect(kps(planned).prometheus.prometheusSpec.remoteWrite.map(({ name }: any) => name)).toEqual([
      "long-term",
      "hub",
    ]);
  });

  test("says so when a program asks for its Grafana", () =>
    expect(
      planDeploy(
        () => ({ settings: asSpoke() }),
        {},
        ({ observability }) => observability.grafana,
      ),
    ).rejects.toThrow(/is a spoke, which has no Grafana/));

  const onHub = (key: string, program: string) => new RegExp(`${key} .*is for ${program}, and a spoke has none`);
  const scaler = {
    deployment: "a",
    namespace: "a",
    maxReplicas: 2,
    metrics: [{ name: "a", logField: "ms", quantile: 0.9, target: 1 }],
  };
  test.each<[object, RegExp]>([
    [{ retention: { logs: "30d" } }, onHub("retention.logs", "Loki")],
    [{ retention: { traces: "7d" } }, onHub("retention.traces", "Tempo")],
    [{ logs: { tenants: [{ name: "shop", namespaces: ["shop"] }] } }, onHub("logs.tenants", "Loki")],
    [{ logs: { mode: "monolithic" } }, onHub("logs.mode", "Loki")],
    [{ traces: { diskGiB: 20 } }, onHub("traces.diskGiB", "Tempo")],
    [{ metrics: { longTerm: { retention: "90d" } } }, onHub("metrics.longTerm", "Thanos")],
    [{ grafana: { loadBalancer: { scheme: "internal" } } }, onHub("grafana.loadBalancer", "Grafana")],
    [{ helmValues: { loki: { a: 1 } } }, onHub("helmValues.loki", "Loki")],
    [{ existing: { buckets: { loki: "my-logs" } } }, onHub("existing.buckets", "the stores")],
    [{ alerts: { overrides: { HighLogErrorRate: { for: "5m" } } } }, onHub("HighLogErrorRate", "Loki")],
    [
      { logs: { alerts: [{ name: "A", expr: 'sum(rate({app="a"}[1m])) > 1' }] } },
      /logs.alerts .*kept elsewhere, at a hub/,
    ],
    [{ autoscalers: [scaler] }, /metrics\[0\] .*Scale on a metric/],
    [{ metrics: { enabled: false }, demo: { enabled: false } }, /a spoke alerts from its own Prometheus/],
    [{ hub: {} }, /cannot go with hub/],
    [{ "aws:region": "us-east-2" }, /cannot be reached from us-east-2. Add that to hub.regions/],
    [existing, /admits only PrivateLink, and this stack has no subnets/],
    [asSpoke({ name: "central" }), /must differ from the hub's name/],
    [asSpoke({ hub: { signals: ["metrics", "logs"] } }), /keeps no traces/],
    [asSpoke({ hub: "error: current stack does not have output property 'hub'" }), /is not the output of a hub/],
    [asSpoke({ hub: JSON.stringify(EU) }), /spoke.hub.certificates is missing/],
    [asSpoke({ hub: { certificates: [EU.credentials[0].certificate] } }), /is not a hub's certificate/],
    [asSpoke({ credentials: [] }), /is empty. Write \[1\]/],
  ])("refuses mistake %$ with its reason", (more, message) =>
    expect(plan("dev", asSpoke({}, more))).rejects.toThrow(message),
  );
});

describe("a hub", () => {
  test("admits PrivateLink alone by default, from its own account and region", async () => {
    const planned = await plan("prod", asHub({ accounts: undefined, regions: undefined }));
    expect(one(planned, "SecurityGroup", "hub").inputs.ingress).toEqual([]);
    expect(one(planned, "VpcEndpointService").inputs).toMatchObject({
      allowedPrincipals: ["arn:aws:iam::000000000000:root"],
      supportedRegions: ["us-west-2"],
    });
    expect(Object.keys(planned.outputs.hub as object).sort()).toEqual([
      "certificates",
      "name",
      "regions",
      "service",
      "signals",
    ]);
    expect(release(planned, "thanos").inputs.values.receive).toMatchObject({
      replicationFactor: 3,
      ingestor: { replicas: 3 },
    });
    expect(all(planned, "Attachment")).toHaveLength(6);
    expect(monthly(planned, "load-balancers/network")).toBe(20.81);
    expect([planned.violations, planned.cost.leftOut]).toEqual([[], []]);
  });

  test("can admit joined networks in its place", async () => {
    const hub = { privateLink: false, sourceRanges: ["10.0.0.0/8"], accounts: undefined, regions: undefined };
    const planned = await plan("dev", asHub(hub));
    expect(all(planned, "VpcEndpointService")).toEqual([]);
    expect(one(planned, "SecurityGroup", "hub").inputs.ingress.map(({ fromPort }: any) => fromPort)).toEqual([
      19291, 4322,
    ]);
    expect(planned.outputs.hub).toMatchObject({ host: "hub.elb.invalid" });
  });

  test("indexes the cluster of a line, and its alerts on logs name it", async () => {
    const alerts = [{ name: "Mine", expr: 'sum(rate({cluster="prod-eu"}[1m])) > 1' }];
    const planned = await plan("dev", asHub({}, { logs: { alerts } }));
    const { otlp_config } = release(planned, "loki").inputs.values.loki.limits_config;
    expect(otlp_config.resource_attributes.attributes_config[0].attributes).toContain("cluster");
    const [{ rules }] = JSON.parse(
      Object.values<string>(one(planned, "ConfigMap", "loki-rules").inputs.data)[0],
    ).groups;
    for (const { expr, annotations } of rules) {
      expect(logqlProblem(expr, "metric")).toBeUndefined();
      expect(new Set(expr.match(/(?<=by \()[^)]*/g))).toEqual(new Set(["cluster, env, namespace, app"]));
      expect(annotations.description).toContain("on {{ $labels.cluster }}");
    }
    for (const { equal } of kps(planned).alertmanager.config.inhibit_rules) expect(equal).toContain("cluster");
    await expect(plan("dev", { logs: { alerts } })).rejects.toThrow(/by cluster, which only a hub's logs have/);
  });

  test("gives every dashboard the cluster, in each query, variable and link", async () => {
    const planned = await plan("dev", asHub({}, { fargate: { profiles: [] } }));
    const dashboards = all(planned, "ConfigMap")
      .filter(({ name }) => name.includes("-dashboards-"))
      .map(({ inputs }) => JSON.parse(Object.values<string>(inputs.data)[0]));
    const uids = [
      "aws",
      "cardinality",
      "fargate",
      "fleet",
      "jobs",
      "logs",
      "namespace-cost",
      "probes",
      "service",
      "slos",
      "stack-health",
    ];
    expect(dashboards.map(({ uid }) => uid).sort()).toEqual(uids.map((uid) => `eks-observability-${uid}`));
    for (const { uid, templating, panels, links } of dashboards) {
      expect(templating.list[0].name).toBe("cluster");
      if (uid.endsWith("fleet")) continue;
      const chosen = Object.fromEntries(templating.list.map(({ name }: any) => [name, { values: ["a"] }]));
      for (const { datasource, expr, query } of panels.flatMap(({ targets }: any) => targets)) {
        if (datasource.type === "tempo") expect(query).toContain("resource.cluster=~");
        else if (datasource.type === "prometheus")
          expect(promqlProblem(interpolate(expr, chosen)), expr).toBeUndefined();
        else {
          const filled = interpolate(expr, chosen);
          expect(logqlProblem(filled), expr).toBeUndefined();
          for (const selector of selectorsIn(filled)) expect(selector).toMatch(/^\{cluster=~"a", /);
        }
      }
      for (const { definition } of templating.list.filter(({ type }: any) => type === "query"))
        expect(definition).toContain("cluster=~");
      for (const link of links) expect(link.includeVars || link.url.includes("${cluster:"), link.url).toBe(true);
      for (const url of JSON.stringify(panels).match(/"\/d\/[^"]+/g) ?? [])
        expect(url).toContain("${cluster:queryparam}");
    }
  });

  test("links a span to the logs and metrics of its cluster, and an older span to its logs too", async () => {
    const { jsonData } = kps(await plan("dev", asHub())).grafana.additionalDataSources.find(
      ({ uid }: any) => uid === "tempo",
    );
    for (const { tags } of [jsonData.tracesToLogsV2, jsonData.tracesToMetrics])
      expect(tags).toContainEqual({ key: "cluster", value: "cluster" });
    for (const tags of ['cluster="eu"', ""]) {
      const query = jsonData.tracesToLogsV2.query.replace("$${__tags}", tags).replace("$${__span.traceId}", "1a");
      expect(query).toContain(tags);
      expect(logqlProblem(query), query).toBeUndefined();
    }
  });

  const authority = readFileSync(join(ROOT, "test/support/authority.crt"), "utf8");
  const { certificate } = EU.credentials[0];
  test.each<[object, RegExp]>([
    [{ hub: {} }, /Set metrics.longTerm/],
    [asHub({ spokes: { "prod-us": EU } }), /holds the certificate of "prod-eu". List it under that name/],
    [asHub({ spokes: { "prod-us": JSON.stringify(EU) } }), /holds the certificate of "prod-eu"/],
    [asHub(withCertificate(authority)), /an authority's certificate, which could sign for any cluster/],
    [asHub(withCertificate(certificate + authority)), /is not one PEM certificate/],
    [asHub(withCertificate(SPOKE.hub.certificates[0])), /is not a spoke's certificate/],
    [asHub({ spokes: { eu: "" } }), /is not the output of a spoke/],
    [asHub({ name: "prod-eu" }), /has the hub's own name/],
    [asHub({ tenants: { other: [] } }), /is not in hub.spokes/],
    [asHub({ tenants: { "prod-eu": ["shop"] } }), /is not in logs.tenants/],
    [asHub({ accounts: [111122223333] }), /Put an account's id in quotes/],
    [asHub({ regions: ["eu-wset-1"] }), /Did you mean "eu-west-1"/],
    [asHub({ privateLink: false }), /leaves no way in/],
    [asHub({}, existing), /Set nodes and existing.network/],
  ])("refuses mistake %$ with its reason", (settings, message) =>
    expect(plan("dev", settings)).rejects.toThrow(message),
  );

  test("cannot be local", () => expect(plan("local", asHub())).rejects.toThrow(/only a stack on EKS has/));
});

describe("plan --against", () => {
  const verdicts = async (before: object, after: object) => {
    const { destructive, warnings, resources } = comparePlans(await plan("dev", before), await plan("dev", after));
    const messages = (hazards: any[]) => hazards.map(({ message }) => message).join("\n");
    return {
      destructive: messages(destructive),
      warnings: messages(warnings),
      replaced: resources.filter(({ replace }) => replace),
    };
  };
  const longTerm = { metrics: { longTerm: { retention: "90d" } } };

  test.each([{}, longTerm])("a stack with %j loses nothing as it becomes a hub", async (before) => {
    expect(await verdicts(before, asHub())).toEqual({
      destructive: "",
      warnings: expect.stringContaining("exported_cluster"),
      replaced: [],
    });
  });

  test("a stack that becomes a spoke is told of each thing that it loses", async () => {
    const { destructive, warnings } = await verdicts({}, asSpoke());
    for (const loss of [/Bucket eks-loki/, /Bucket eks-tempo/, /Release loki/, /Release tempo/, /grafana/])
      expect(destructive).toMatch(loss);
    for (const loss of [/metrics .*7d.*3d/, /no older metric, line or trace is copied/]) expect(warnings).toMatch(loss);
  });

  test("a hub is told of a spoke that it shuts out, and of Receive's disk when it stops being one", async () => {
    expect((await verdicts(asHub(), asHub({ spokes: { "prod-eu": EU } }))).warnings).toMatch(
      /no longer admits prod-us\./,
    );
    expect((await verdicts(asHub(), longTerm)).destructive).toMatch(/thanos-receive-ingestor/);
  });

  test.each([
    [{}, { credentials: [1, 2] }, false],
    [{ credentials: [1, 2] }, { credentials: [2] }, false],
    [{}, { credentials: [2] }, true],
    [{}, { credentials: [2, 1] }, true],
    [{}, { name: "other" }, true],
  ])("from %j to %j, a spoke is warned that the hub will refuse it: %s", async (before, after, isWarned) => {
    expect((await verdicts(asSpoke(before), asSpoke(after))).warnings.includes("has not been told of")).toBe(isWarned);
  });
});
