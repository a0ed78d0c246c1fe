// The links in what the real Alertmanager sends, held against the dashboards and the data source that the stack ships.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { parse } from "yaml";
import { ROOT, tempFile } from "../../support/files";
import { all } from "../../support/plans";
import { startAlertmanager } from "../support/alertmanager";
import { skippingCharts } from "../support/charts";
import { stopAll, until } from "../support/processes";
import { mountRendered, startInboxes } from "./notifications-rig";

type Labels = Record<string, string>;

const GRAFANA = "https://ops.example.com/grafana/";
const RUNBOOK = "https://runbooks.example.com/Down.md";
const IN_CLUSTER = "http://kube-prometheus-stack-prometheus.monitoring:9090/graph?g0.expr=up";
const KINDS = ["chat", "hook", "mail", "pager", "teams"];
/** What Prometheus adds to a series of kube-state-metrics that lacks them. */
const STATE = {
  job: "kube-state-metrics",
  namespace: "monitoring",
  service: "kube-prometheus-stack-kube-state-metrics",
  pod: "kube-prometheus-stack-kube-state-metrics-5d7f-x2x9k",
};
const EVERY_PART = {
  probes: [{ name: "shop", url: "https://shop.example.com/" }],
  slos: [{ name: "up", service: "shop", namespace: "shop", objective: 99.9 }],
  awsMetrics: { services: ["rds", "sqs", "alb", "nat"] },
  ingress: { zones: [{ domain: "example.com", id: "Z0123456789ABCDEFGHIJ" }] },
  instrumentation: { enabled: true },
  metrics: { longTerm: { retention: "365d" } },
};

let inboxes: Awaited<ReturnType<typeof startInboxes>>;
beforeAll(async () => void (inboxes = await startInboxes()));
afterAll(stopAll);

const at = (path: string) => `http://${inboxes.host}/${path}`;
const inSecret = (key: string, secret = "alerting") => ({ secret, key });
let sent = 0;

/** A stack's Alertmanager with every kind of receiver, whose credentials are all in the user's Secrets. */
async function start(others: object) {
  const email = { to: "ops@example.com", from: "am@example.com", smarthost: inboxes.smarthost, requireTls: false };
  const notifications = {
    receivers: [
      { name: "pager", pagerduty: { routingKey: inSecret("key"), url: at("pager") } },
      { name: "chat", slack: { webhookUrl: inSecret("url", "slack") } },
      { name: "teams", teams: { webhookUrl: inSecret("teams") } },
      { name: "mail", email: { ...email, username: "am", password: inSecret("password") } },
      {
        name: "hook",
        severities: ["critical", "info"],
        webhook: { url: inSecret("hook"), bearerToken: inSecret("token") },
      },
    ],
    routes: [{ team: 'pay "ments"', labels: { zone: "a.b", area: "eu" }, namespaces: ["pay-*"] }],
    grouping: { by: ["case", "account"], wait: "1s", interval: "1s" },
    deadMansSwitch: { url: inSecret("url", "late"), bearerToken: inSecret("token"), interval: "1s" },
  };
  const alerting = {
    key: "the-key\n",
    teams: at("teams"),
    password: "the-password\n",
    hook: at("hook"),
    token: "the-token",
  };
  const mounted = await mountRendered(() => notifications, {
    others,
    own: { alerting, slack: { url: `${at("chat")}\n` } },
  });
  // The same message as Alertmanager itself writes it.
  mounted.config.receivers.find(({ name }) => name === "hook").webhook_configs.push({ url: at("native") });
  const config = { ...mounted.config, inhibit_rules: [] };
  const alertmanager = await startAlertmanager(config, undefined, mounted.externalUrl);

  const objects = [
    ...mounted.rendered.ofKind("ConfigMap"),
    ...all(mounted.rendered.plan, "ConfigMap").map((one) => one.inputs),
  ];
  const labelled = (label: string) =>
    objects.filter(({ metadata }) => metadata.labels?.[label]).flatMap(({ data }) => Object.values<string>(data));

  /** Sends alerts as one group, and returns the message that each of these receivers then gets. */
  async function notify(alerts: any[], to = ["hook"], id = `case-${++sent}-`) {
    const severity = to.includes("pager") ? "critical" : "info";
    const earlier = inboxes.messages.length;
    await alertmanager.post(
      ...alerts.map(({ labels, annotations, ...rest }) => ({
        labels: { ...labels, severity, case: id },
        annotations: { ...annotations, description: id },
        generatorURL: IN_CLUSTER,
        ...rest,
      })),
    );
    const find = (name: string) =>
      inboxes.messages.slice(earlier).find((one) => one.to === name && one.body.includes(id));
    await until(`${to}`, () => to.every(find), 30).catch(() => expect.fail(alertmanager.output()));
    return { id, ...Object.fromEntries(to.map((name) => [name, find(name)])) } as any;
  }

  const dashboards = labelled("grafana_dashboard").map((text) => JSON.parse(text));
  const sources = labelled("grafana_datasource").flatMap((text) => parse(text).datasources);
  return { ...mounted, alertmanager, notify, dashboards, sources };
}
type Stack = Awaited<ReturnType<typeof start>>;

/** The title of the dashboard that a link opens, and what it chooses there. Both must be among those that are shipped. */
function opened(link: string, { dashboards }: Stack, grafana = GRAFANA): [string, Labels] {
  const { origin, pathname, searchParams } = new URL(link);
  const dashboard = dashboards.find(({ uid }) => origin + pathname === `${grafana}d/${uid}`);
  expect(dashboard, link).toBeDefined();
  const variables = (dashboard.templating?.list ?? []).map(({ name }) => `var-${name}`);
  expect(variables, link).toEqual(expect.arrayContaining([...searchParams.keys()]));
  return [dashboard.title, Object.fromEntries([...searchParams].map(([key, value]) => [key.slice(4), value]))];
}

/** A stand-in for Grafana's form: parseQueryParamMatchers and parseMatcher, in features/alerting/unified/utils/matchers.ts. */
function silenceForm(link: string, { sources }: Stack, grafana = GRAFANA) {
  const { origin, pathname, searchParams } = new URL(link);
  expect(origin + pathname).toBe(`${grafana}alerting/silence/new`);
  expect(searchParams.get("alertmanager")).toBe(sources.find(({ type }) => type === "alertmanager").name);
  return searchParams.getAll("matcher").map((text) => {
    const [, name, operator, value] = /^(.*?)(=~|!~|!=|=)(.*)$/s.exec(text.trim())!;
    return { name, value, isRegex: operator.endsWith("~"), isEqual: operator.startsWith("=") };
  });
}

const dashboardOf = async (stack: Stack, labels: Labels, annotations = {}): Promise<string> =>
  JSON.parse((await stack.notify([{ labels, annotations }])).hook.body).alerts[0].annotations.dashboard_url;

/** Each kind's links by their titles, read as that service would read them. */
function linksIn({ chat, teams, mail, pager, hook }: any): Record<string, Labels> {
  const found = (text: string, pattern: RegExp) =>
    Object.fromEntries([...text.matchAll(pattern)].map(({ groups }) => [groups!.title, groups!.url]));
  const { runbook_url, dashboard_url, silence_url } = JSON.parse(hook.body).commonAnnotations;
  return {
    chat: found(JSON.parse(chat.body).attachments[0].text, /<(?<url>[^|>]+)\|(?<title>\w+)>/g),
    teams: found(JSON.parse(teams.body).attachments[0].content.body[1].text, /\[(?<title>\w+)\]\((?<url>[^\s)]+)\)/g),
    mail: found(mail.body.replaceAll("=3D", "="), /^(?<title>\w+): (?<url>http\S+)\r$/gm),
    pager: Object.fromEntries(JSON.parse(pager.body).links.map(({ text, href }) => [text, href])),
    hook: { ...(runbook_url && { Runbook: runbook_url }), Dashboard: dashboard_url, Silence: silence_url },
  };
}

/** Fires an alert of each name that the stack has a rule for, with the rule's fixed labels. Returns the dashboard of each. */
async function everyRule(stack: Stack, grafana = GRAFANA) {
  const objects = [
    ...stack.rendered.ofKind("PrometheusRule"),
    ...all(stack.rendered.plan, "PrometheusRule").map((one) => one.inputs),
  ];
  const rules = objects.flatMap(({ spec }) => spec.groups.flatMap((group) => group.rules));
  const names = new Map(
    rules.filter(({ alert }) => alert && alert !== "Watchdog").map((one) => [one.alert, one.labels]),
  );
  const fixed = (labels: Labels) =>
    Object.fromEntries(Object.entries(labels).filter(([, value]) => !value.includes("{{")));
  const { hook } = await stack.notify(
    [...names].map(([alertname, labels]) => ({ labels: { ...fixed(labels), alertname } })),
  );
  const { alerts } = JSON.parse(hook.body);
  expect(alerts).toHaveLength(names.size);
  return Object.fromEntries<string>(
    alerts.map(({ labels, generatorURL }) => [labels.alertname, opened(generatorURL, stack, grafana)[0]]),
  );
}

describe.skipIf(skippingCharts)("a stack with an address for Grafana", () => {
  let stack: Stack;
  beforeAll(async () => void (stack = await start({ ...EVERY_PART, grafana: { url: GRAFANA.slice(0, -1) } })));

  test("gives each kind of receiver the three links and no other, with credentials from the user's Secrets", async () => {
    const shared = { alertname: "Down", namespace: "shop", service: "cart & pay", cluster: "a-database" };
    const alerts = ["a", "b"].map((pod) => ({ labels: { ...shared, pod }, annotations: { runbook_url: RUNBOOK } }));
    const messages = await stack.notify(alerts, KINDS);
    for (const [kind, { Runbook, Dashboard, Silence }] of Object.entries(linksIn(messages))) {
      expect(Runbook, kind).toBe(RUNBOOK);
      expect(opened(Dashboard, stack)).toEqual([
        "Service golden signals",
        { namespace: "shop", service: "cart & pay" },
      ]);
      const matched = Object.fromEntries(silenceForm(Silence, stack).map(({ name, value }) => [name, value]));
      expect(matched).toEqual({ ...shared, severity: "critical", case: messages.id });
      const hosts = new Set(messages[kind].body.match(/(?<=https?:\/\/)[\w.:-]+/g));
      hosts.delete("adaptivecards.io");
      expect([...hosts].sort(), kind).toEqual(["ops.example.com", "runbooks.example.com"]);
    }
    const { Dashboard } = linksIn(messages).chat;
    expect(JSON.parse(messages.chat.body).attachments[0].title_link).toBe(Dashboard);
    expect(JSON.parse(messages.pager.body)).toMatchObject({
      routing_key: "the-key",
      client_url: Dashboard,
      payload: { custom_details: { firing: [{ labels: { pod: "a" } }, { labels: { pod: "b" } }], resolved: [] } },
    });
    expect([messages.mail.credentials, messages.hook.credentials]).toEqual(["am:the-password", "Bearer the-token"]);

    const ended = alerts.map((alert) => ({
      ...alert,
      startsAt: "2020-01-01T00:00:00Z",
      endsAt: new Date().toISOString(),
    }));
    const { chat } = linksIn(await stack.notify(ended, KINDS, messages.id));
    expect(chat).toEqual({ Runbook: RUNBOOK, Dashboard });
  });

  test("a Secret that is made later is used with no restart", async () => {
    await stack.alertmanager.fire({ alertname: "Watchdog", severity: "none" });
    await until("a failure", () => stack.alertmanager.output().includes("read url_file"));
    tempFile("url", at("heartbeat"), stack.ownFolders.late);
    await until("a heartbeat", () => inboxes.messages.some(({ to, credentials }) => to === "heartbeat" && credentials));
  });

  test.concurrent.each([undefined, "docs/Down.md"])("the runbook_url %s is no link", async (runbook_url) => {
    const messages = await stack.notify([{ labels: { alertname: "Down" }, annotations: { runbook_url } }], KINDS);
    const { chat, teams, mail, pager } = linksIn(messages);
    for (const links of [chat, teams, mail, pager]) expect(Object.keys(links)).toEqual(["Dashboard", "Silence"]);
  });

  const shop = { namespace: "shop" };
  const exporter = { ...STATE, service: "kube-prometheus-stack-prometheus-node-exporter", instance: "10.0.0.1:9100" };
  test.concurrent.each<[string, Labels, string, Labels]>([
    ["SloFastBurn", { ...shop, slo: "up" }, "Service level objectives", { ...shop, slo: "up" }],
    ["ProbeFailing", { ...shop, probe: "shop" }, "Probes", { probe: "shop" }],
    ["FargatePodOOMKilled", { ...shop, pod: "a" }, "Fargate pods and right-sizing", { ...shop, pod: "a" }],
    ["KubeJobNotCompleted", { ...STATE, ...shop }, "Jobs and autoscaling", shop],
    ["PrometheusBadConfig", { ...STATE, pod: "prometheus-0" }, "Stack health", {}],
    ["PrometheusSeriesNearCapacity", { ...STATE, job: "prometheus" }, "Cardinality", {}],
    ["TargetNearSampleLimit", { ...shop, job: "shop/cart" }, "Cardinality", { ...shop, job: "shop/cart" }],
    ["NodeCPUHighUsage", exporter, "Node Exporter / Nodes", { instance: exporter.instance }],
    ["KubeNodeNotReady", { ...STATE, node: "a" }, "/ Node (Pods)", { node: "a" }],
    ["KubeletTooManyPods", { instance: "10.0.0.1:10250" }, "/ Kubelet", { instance: "10.0.0.1:10250" }],
    ["KubePodCrashLooping", { ...STATE, pod: "loki-0" }, "/ Pod", { namespace: "monitoring", pod: "loki-0" }],
    ["KubeDeploymentRolloutStuck", { ...STATE, ...shop, deployment: "a" }, "/ Workload", { ...shop, workload: "a" }],
    ["KubePersistentVolumeFillingUp", { ...shop, persistentvolumeclaim: "a" }, "Volumes", { ...shop, volume: "a" }],
    ["KubeQuotaExceeded", { ...STATE, ...shop }, "/ Namespace (Pods)", shop],
    ["CriticalLogLines", { ...shop, app: "cart" }, "Logs", { ...shop, app: "cart" }],
    ["OwnAboutAPod", { ...shop, pod: "a" }, "/ Pod", { ...shop, pod: "a" }],
    ["OwnAboutAService", { service: "cart" }, "Service golden signals", { service: "cart" }],
    ["OwnAboutNothing", {}, "Compute Resources / Cluster", {}],
  ])("%s with %j opens %s", async (alertname, labels, title, chosen) => {
    expect(opened(await dashboardOf(stack, { alertname, ...labels }), stack)).toEqual([
      expect.stringContaining(title),
      chosen,
    ]);
  });

  test.concurrent.each([
    ["https://other.example.com/d/a?x=(b c)|<d>", "https://other.example.com/d/a?x=%28b%20c%29%7C%3Cd%3E"],
    ['/d/own?var-q="a\\b"\n', `${GRAFANA}d/own?var-q=%22a%5Cb%22`],
  ])("a rule's dashboard_url %j wins", async (dashboard_url, link) => {
    const messages = await stack.notify(
      [{ labels: { alertname: "Own", slo: "up" }, annotations: { dashboard_url } }],
      KINDS,
    );
    expect(Object.values(linksIn(messages)).map(({ Dashboard }) => Dashboard)).toEqual(KINDS.map(() => link));
  });

  test("every rule of the stack opens a dashboard, and its own health that of the stack", async () => {
    const titles = await everyRule(stack);
    expect(Object.keys(titles).length).toBeGreaterThan(150);
    expect(titles).toMatchObject({
      LokiDown: "Stack health",
      ProberDown: "Stack health",
      AwsRdsCpuHigh: "AWS services",
      KubeAPIDown: "Kubernetes / API server",
      KubeNodeEviction: "Node Exporter / USE Method / Cluster",
    });
  });

  test("the silence holds back the alert whatever its labels are, and no other", async () => {
    const odd = { plain: 'a&b=c#d+e %41 "f", {g} \\ <h>|(é)', tilde: "~/a.b", padded: " a*", lines: "a\nb" };
    const messages = await stack.notify([{ labels: { alertname: "Odd", ...odd } }], KINDS);
    await stack.notify([{ labels: { alertname: "Odd", ...odd, tilde: "~/aXb" } }], KINDS, messages.id);
    const [link, ...others] = new Set(Object.values(linksIn(messages)).map(({ Silence }) => Silence));
    expect(others).toEqual([]);
    const period = { startsAt: new Date().toISOString(), endsAt: new Date(Date.now() + 3_600_000).toISOString() };
    const reply = await fetch(`${stack.alertmanager.url}/api/v2/silences`, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ matchers: silenceForm(link, stack), ...period, createdBy: "test", comment: "test" }),
    });
    expect(reply.status, await reply.text()).toBe(200);
    const silenced = (await stack.alertmanager.alerts()).filter(({ status }) => status.silencedBy.length > 0);
    expect(silenced.map(({ labels }) => labels.tilde)).toEqual([odd.tilde]);
  });

  test("the silence of a group of several rules is no wider than one of them", async () => {
    const { hook } = await stack.notify(["A", "B"].map((alertname) => ({ labels: { alertname } })));
    const matchers = silenceForm(JSON.parse(hook.body).commonAnnotations.silence_url, stack);
    expect(matchers).toContainEqual(expect.objectContaining({ name: "alertname", value: "A" }));
  });

  test.concurrent.each<Labels>([
    { account: 'a "b"', number: "012", truth: "yes", colon: "a: b # c", face: "😀 é\t\u2028" },
    { team: 'pay "ments"', zone: "a.b", area: "eu", namespace: "pay-eu" },
    { team: 'pay "ments"', zone: "aXb", area: "eu", namespace: "pay-eu" },
  ])("but for its links, a webhook's JSON is Alertmanager's own for %j", async (labels) => {
    const alerts = ["a", "b"].map((pod) => ({ labels: { alertname: "Same", pod, ...labels }, annotations: labels }));
    const { hook, native } = await stack.notify(alerts, ["hook", "native"]);
    const links = ["dashboard_url", "silence_url", "generatorURL", "externalURL"];
    const read = ({ body }) => JSON.parse(body, (key, value) => (links.includes(key) ? undefined : value));
    expect(read(hook)).toEqual(read(native));
    expect(JSON.parse(hook.body).externalURL).toBe(GRAFANA);
  });

  test("a character that YAML refuses does not spoil a webhook's JSON", async () => {
    const { hook } = await stack.notify([{ labels: { alertname: "Bytes", text: "a\x7f\x85\ufeff\x01" } }]);
    expect(JSON.parse(hook.body).commonLabels.text).toBe("a\ufffd\ufffd\ufffd\x01");
  });
});

describe.skipIf(skippingCharts)("other stacks", () => {
  const example = (name: string) =>
    parse(readFileSync(join(ROOT, `examples/fleet/${name}.yaml`), "utf8")).config[`eks-observability:${name}`];

  test("with no address, links lead to the port-forward, and to no dashboard that is left out", async () => {
    const forwarded = "http://localhost:3000/";
    const stack = await start({
      logs: { enabled: false },
      traces: { enabled: false },
      fargate: { profiles: [] },
      helmValues: { "kube-prometheus-stack": { grafana: { defaultDashboardsEnabled: false } } },
    });
    await everyRule(stack, forwarded);
    const labels = { namespace: "shop", service: "a", app: "a", pod: "a" };
    for (const link of await Promise.all(
      ["AwsOwn", "ProbeOwn", "HubOwn", "FargatePodOwn"].map((alertname) =>
        dashboardOf(stack, { alertname, ...labels }),
      ),
    ))
      expect(opened(link, stack, forwarded)).toEqual(["Stack health", {}]);
    const { mail } = await stack.notify([{ labels: { alertname: "Down" } }], KINDS);
    expect(mail.body).toContain("port-forward service/kube-prometheus-stack-grafana 3000:80");
  });

  test("in a fleet, a dashboard of the hub shows the alert's cluster, and a silence goes to the Alertmanager that has it", async () => {
    const hub = await start({ ...EVERY_PART, hub: example("hub"), grafana: { url: GRAFANA } });
    const { name, hub: output } = example("spoke");
    const spoke = await start({ spoke: { name, hub: { ...output, grafanaUrl: GRAFANA } } });
    await everyRule(hub);
    expect(await everyRule({ ...spoke, dashboards: hub.dashboards })).toMatchObject({ HubUnreachable: "Fleet" });

    const logged = { alertname: "CriticalLogLines", namespace: "shop", app: "cart" };
    const chosen = async (stack: Stack, labels: Labels) => opened(await dashboardOf(stack, labels), hub)[1].cluster;
    expect(await chosen(hub, { ...logged, cluster: name })).toBe(name);
    expect(await chosen(hub, logged)).toBe(example("hub").name);
    expect(await chosen(spoke, { ...logged, cluster: "a-database" })).toBe(name);

    const messages = await spoke.notify([{ labels: { alertname: "Down", note: 'a "b" + c' } }], KINDS);
    const [form, filter] = linksIn(messages).chat.Silence.split("?filter=");
    expect(form).toBe("http://localhost:9093/#/silences/new");
    expect(decodeURIComponent(filter)).toBe(
      `{alertname="Down",case="${messages.id}",note="a \\"b\\" + c",severity="critical"}`,
    );
    const [, service] = /port-forward service\/(\S+) 9093/.exec(messages.mail.body)!;
    expect(spoke.rendered.get("Service", service).spec.ports).toContainEqual(expect.objectContaining({ port: 9093 }));
  });
});
