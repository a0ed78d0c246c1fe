// A stack file against AWS's limits. loadSettings is what `pulumi up` runs before it declares anything.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { LIMITS } from "../../components/aws/limits";
import { loadSettings } from "../../infra/settings/load";
import { warnings } from "../../infra/settings/warnings";
import { planStack } from "../../proof/stack-files/plan";
import { readStackFile } from "../../proof/stack-files/stack-file";
import { ROOT } from "../support/files";
import { plan, stackFile } from "../support/plans";

const load = (settings: object) => loadSettings(readStackFile(stackFile(settings)), "dev", "file");
const warned = (settings: object) => [...warnings(load(settings))];
const times = <T>(count: number, make: (index: number) => T) =>
  Array.from({ length: count }, (_, index) => make(index));
const tags = (count: number, prefix = "t") => Object.fromEntries(times(count, (index) => [prefix + index, "a"]));
const ranges = (count: number, start: string) => times(count, (index) => `${start}.${index}.0/24`);
const group = (more = {}) => ({ instanceTypes: ["m6i.large"], ...more });
const groups = (count: number) => Object.fromEntries(times(count, (index) => [`g${index}`, group()]));
const profiles = (count: number) => times(count, (index) => ({ name: `p${index}`, selectors: [{ namespace: "a" }] }));
const privateSubnets = ["a", "b"].map((zone) => ({ id: `subnet-0${zone}`, zone: `us-west-2${zone}` }));
const network = { vpcId: "vpc-01", privateSubnets };
const shared = { name: "shared", storageClass: "gp3" };
const search = (arn: string) => ({
  logs: { export: [{ name: "a", type: "opensearch", endpoint: "https://search.example.com", sigv4: { arn } }] },
});

describe("tags", () => {
  test.each<[string, number, object]>([
    ["a whole stack", 47, {}],
    ["a given VPC", 48, { existing: { network } }],
    ["autoscaled groups", 47, { existing: { network }, nodes: { autoscaler: true, groups: groups(1) } }],
    ["a given cluster", 49, { existing: { cluster: shared } }],
  ])("%s takes %i, which fill a resource, and no more", async (_, most, settings) => {
    const { resources } = await plan("dev", { ...settings, tags: tags(most) });
    const maps = resources.flatMap(({ inputs }: any) => [inputs, ...(inputs.tagSpecifications ?? [])]);
    expect(Math.max(...maps.map((map) => Object.keys(map.tags ?? {}).length))).toBe(50);
    expect(() => load({ ...settings, tags: tags(most + 1) })).toThrow(/^file: tags .* 51 tags .* Remove 1 tag\.$/);
  });

  test("the provider's count once each", () => {
    const defaults = { "aws:defaultTags": { tags: { ...tags(5), ...tags(7, "d") } } };
    expect(() => load({ ...defaults, tags: tags(40) })).not.toThrow();
    expect(() => load({ ...defaults, tags: tags(41) })).toThrow("51 tags");
  });

  test("a name of one's own takes the place of the stack's", () =>
    expect(() => load({ tags: { ...tags(47), Name: "a" } })).not.toThrow());
});

// Of no known size, so that their mix is not refused.
const types = (count: number) => times(count, (index) => `zz${index}z.metal`);

test.each<[string, (amount: number) => object, number]>([
  ["cluster.publicAccess", (amount) => ({ cluster: { publicAccess: ranges(amount, "203.0") } }), 40],
  ["nodes.groups.a.instanceTypes", (amount) => ({ nodes: { groups: { a: { instanceTypes: types(amount) } } } }), 20],
])("%s is refused beyond its limit", (key, settings, most) => {
  expect(() => load(settings(most))).not.toThrow();
  expect(() => load(settings(most + 1))).toThrow(new RegExp(`^file: ${key} .* and AWS allows ${most}\\. \\w+`));
});

const balancer = (count: number) => ({ loadBalancer: { scheme: "internal", sourceRanges: ranges(count, "10.1") } });

test.each<[string, (amount: number) => object, number]>([
  ["nodes.groups", (amount) => ({ nodes: { groups: groups(amount) } }), 29],
  ["fargate.profiles makes", (amount) => ({ fargate: { profiles: profiles(amount) } }), 10],
  ["the demo's profile", (amount) => ({ fargate: { profiles: profiles(amount) }, demo: { enabled: true } }), 9],
  ["cluster.privateAccess", (amount) => ({ cluster: { privateAccess: ranges(amount, "10.0") } }), 59],
  ["sourceRanges", (amount) => ({ grafana: balancer(amount) }), 28],
  [
    "cluster.privateAccess and grafana",
    (amount) => ({ cluster: { privateAccess: ranges(amount, "10.0") }, grafana: balancer(10) }),
    37,
  ],
  ["the EBS driver", (amount) => ({ tags: tags(amount) }), 40],
])("plan warns once of %s, beyond its quota", async (cause, settings, most) => {
  const about = (lines: string[]) => lines.filter((line) => /default quota|AWS allows/.test(line));
  expect(about(warned(settings(most)))).toEqual([]);
  const lines: string[] = [];
  await planStack({ stack: "dev", config: stackFile(settings(most + 1)) }, (line) => lines.push(line));
  expect(about(lines)).toEqual([expect.stringContaining(cause)]);
});

const access = (principalArn: string) => ({ cluster: { access: { a: { principalArn, level: "view" } } } });
const labelled = (key: string, min = 1) => ({ nodes: { groups: { a: group({ min, labels: { [key]: "a" } }) } } });
const pinned = (version: string, addon = "kube-proxy") => ({ cluster: { addonVersions: { [addon]: version } } });

test.each<[object, RegExp]>([
  [{ tags: { Team: "a", team: "b" } }, /tags.team .*differs only in case from the tag Team/],
  [{ tags: { team: "b" }, "aws:defaultTags": { tags: { Team: "a" } } }, /tags.team .*differs only in case/],
  [{ tags: { "EKS-observability/environment": "b" } }, /differs only in case/],
  [pinned("1.11.4", "coredns"), /addonVersions.coredns .*is not an add-on's version/],
  [pinned("latest", "vpc-cni"), /addonVersions.vpc-cni .*is not an add-on's version/],
  [access("arn:amazon:iam::111122223333:role/x"), /principalArn .*partition amazon/],
  [access("arn:aws:iam::111122223333:role/aws-service-role/eks.amazonaws.com/X"), /service-linked/],
  [{ network: { cidr: "127.0.0.0/16" } }, /network.cidr .*lies in 127.0.0.0\/8/],
  [{ network: { cidr: "169.254.0.0/16" } }, /network.cidr .*allows no VPC/],
  [{ existing: { buckets: { loki: "my..logs" } } }, /buckets.loki .*cannot be a bucket/],
  [{ existing: { buckets: { tempo: "192.168.5.4" } } }, /buckets.tempo .*cannot be a bucket/],
  ...["node-role.kubernetes.io/batch", "app.kubernetes.io/name", "a.k8s.io/b", "topology.kubernetes.io/rack"].map(
    (key): [object, RegExp] => [labelled(key), /nodes.groups.a.labels.*kubelet refuses/],
  ),
])("%j is refused", (settings, message) => expect(() => load(settings)).toThrow(message));

test.each([
  pinned("v1.36.0-eksbuild.2"),
  pinned("v1.11.4-eksbuild.2", "coredns"),
  { existing: { buckets: { loki: "10.logs.example.com" } } },
  { network: { cidr: "100.64.0.0/16" } },
  search("arn:aws:es:us-west-2:111122223333:domain/logs"),
  { existing: { cluster: shared, network }, fargate: { profiles: profiles(1) } },
  ...["node.kubernetes.io/a", "a.kubelet.kubernetes.io/b", "topology.kubernetes.io/zone", "mykubernetes.io/a"].map(
    (key) => labelled(key),
  ),
])("%j passes with no warning", (settings) => expect(warned(settings)).toEqual([]));

test.each<[object, RegExp]>([
  [pinned("v1.35.0-eksbuild.2"), /kube-proxy v1.35.0-eksbuild.2 is behind Kubernetes 1.36. That is supported/],
  [pinned("v1.33.0-eksbuild.2"), /That is supported/],
  [pinned("v1.32.0-eksbuild.2"), /4 minor versions behind .* at most 3/],
  [pinned("v1.37.0-eksbuild.2"), /newer than Kubernetes 1.36, which is not supported/],
  [{ cluster: { version: "1.99" } }, /cluster.version 1.99 is newer than/],
  [labelled("node-role.kubernetes.io/batch", 0), /nodes.groups.a.labels.*no node could join/],
  [search("arn:aws:aoss:us-west-2:111122223333:collection/abc"), /logs.export\[0\].sigv4.arn .*every line/],
  [
    { existing: { cluster: shared, network }, fargate: { profiles: profiles(1), cloudWatchLogs: { enabled: true } } },
    /aws-observability/,
  ],
])("%j gets a warning", (settings, message) => expect(warned(settings)).toEqual([expect.stringMatching(message)]));

describe("an ARN's partition", () => {
  const workspace = "workspace/ws-12345678-1234-1234-1234-123456789012";
  const REFUSED: Record<string, (arn: (rest: string) => string) => object> = {
    permissionsBoundary: (arn) => ({ permissionsBoundary: arn("iam::111122223333:policy/a") }),
    kmsKeyArn: (arn) => ({ kmsKeyArn: arn("kms:cn-north-1:111122223333:key/a") }),
    principalArn: (arn) => access(arn("iam::111122223333:role/a")),
    oidcProviderArn: (arn) => ({
      existing: { cluster: { ...shared, oidcProviderArn: arn("iam::111122223333:oidc-provider/a") } },
    }),
    certificateArn: (arn) => ({
      grafana: {
        loadBalancer: { scheme: "internal", certificateArn: arn("acm:cn-north-1:111122223333:certificate/a") },
      },
    }),
    roleArn: (arn) => ({ "aws:assumeRoles": [{ roleArn: arn("iam::111122223333:role/a") }] }),
  };
  // These only go into a policy, so the stack deploys.
  const WARNED: typeof REFUSED = {
    arn: (arn) => search(arn("es:cn-north-1:111122223333:domain/a")),
    workspace: (arn) => ({ metrics: { remoteWrite: { workspace: arn(`aps:cn-north-1:111122223333:${workspace}`) } } }),
    topicArn: (arn) => ({
      notifications: { receivers: [{ name: "a", sns: { topicArn: arn("sns:cn-north-1:111122223333:a") } }] },
    }),
    assumeRoleArn: (arn) => ({
      grafana: {
        dataSources: [{ name: "a", type: "cloudwatch", jsonData: { assumeRoleArn: arn("iam::111122223333:role/a") } }],
      },
    }),
  };
  const inChina = (settings: (typeof REFUSED)[string], partition: string) => ({
    "aws:region": "cn-north-1",
    ...settings((rest) => `arn:${partition}:${rest}`),
  });
  const message = (key: string) => new RegExp(`${key} .*is in the partition aws, and cn-north-1 is in aws-cn`);

  test.each(Object.entries(REFUSED))("is the region's in %s", (key, settings) => {
    expect(warned(inChina(settings, "aws-cn"))).toEqual([]);
    expect(() => load(inChina(settings, "aws"))).toThrow(message(key));
  });

  test.each(Object.entries(WARNED))("is warned of in %s", (key, settings) => {
    expect(warned(inChina(settings, "aws-cn"))).toEqual([]);
    expect(warned(inChina(settings, "aws"))).toEqual([expect.stringMatching(message(key))]);
  });

  test("is checked in every setting that is named as one", () => {
    const schema = readFileSync(join(ROOT, "schema/stack.schema.json"), "utf8");
    const named = new Set(schema.match(/(?<=")(\w+Arns?|arn)(?=": \{)/g));
    expect(named.size).toBeGreaterThan(4);
    expect([...named].filter((key) => !(key in REFUSED || key in WARNED))).toEqual([]);
  });
});

test("the manual's table has the limits' figures", () => {
  const rows = readFileSync(join(ROOT, "docs/settings.md"), "utf8").matchAll(/\| ([\d,]+) \| (Refused|Warning) \|/g);
  const stated = [...rows].map(([, most, verdict]) => `${most.replace(",", "")} ${verdict}`);
  const held = Object.values(LIMITS).map((limit) => `${limit.max} ${"isQuota" in limit ? "Warning" : "Refused"}`);
  expect(stated.sort()).toEqual(held.sort());
});
