import { execFileSync } from "node:child_process";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { stringify } from "yaml";
import { ruleGroupSpecs } from "../../../components/contracts/alerts";
import { tempFile } from "../../support/files";
import { startAlertmanager } from "../support/alertmanager";
import { skippingCharts } from "../support/charts";
import { stopAll, until } from "../support/processes";
import { program } from "../support/programs";
import { startPrometheus } from "../support/prometheus";
import { mountRendered, startInboxes } from "./notifications-rig";

const RUNBOOK = "https://runbooks.example.com/CheckoutDown.md";
const EVERYONE = ["chat", "hook", "mail", "pager", "teams"];

/** Tokyo's wall clock, some hours from now. It is nine hours ahead of UTC all year. */
const tokyo = (hours: number) =>
  new Date(Date.now() + (9 + hours) * 3_600_000).toISOString().slice(0, 16).replace("T", " ");

describe.skipIf(skippingCharts)("notifications", () => {
  let inboxes: Awaited<ReturnType<typeof startInboxes>>;
  let mounted: Awaited<ReturnType<typeof mountRendered>>;
  let alertmanager: Awaited<ReturnType<typeof startAlertmanager>>;

  const settings = (maintenance: any[]) => (secret) => {
    const at = (path: string) => `http://${inboxes.host}/${path}`;
    const { smarthost } = inboxes;
    const mail = { to: "ops@example.com", from: "am@example.com", smarthost, requireTls: false };
    return {
      receivers: [
        { name: "pager", pagerduty: { routingKey: secret("the-key"), url: at("pager") } },
        { name: "chat", slack: { webhookUrl: secret(at("chat")), channel: "#alerts" } },
        { name: "teams", teams: { webhookUrl: secret(at("teams")) } },
        { name: "mail", email: { ...mail, username: "am", password: secret("the-password") } },
        { name: "hook", webhook: { url: secret(at("hook")), bearerToken: secret("the-token") } },
        { name: "pay-chat", slack: { webhookUrl: secret(at("pay-chat")) } },
        { name: "shop-pager", pagerduty: { routingKey: secret("shop-key"), url: at("shop-pager") } },
        { name: "shop-feed", severities: ["info"], webhook: { url: secret(at("shop-feed")) } },
      ],
      routes: [
        { team: "payments", receivers: ["pay-chat"] },
        { namespaces: ["shop-*"], receivers: ["shop-pager", "shop-feed"] },
        ...["once", "nightly", "later"].map((name) => ({ name, namespaces: [name] })),
      ],
      grouping: { wait: "1s", interval: "1s" },
      maintenance,
      deadMansSwitch: { url: secret(at("heartbeat")), interval: "1s" },
    };
  };
  const about = (word: string) => inboxes.messages.filter(({ body }) => body.includes(word));
  const told = (word: string) =>
    about(word)
      .map(({ to }) => to)
      .sort();
  /** Heartbeats are a group interval apart, so a message that was going to come has come after a few. */
  const heartbeats = async (count = 3) => {
    const goal = about("Watchdog").length + count;
    await until("heartbeats", () => about("Watchdog").length >= goal);
  };
  const amtool = (...args: string[]) => execFileSync(program("amtool"), args, { encoding: "utf8", env: {} }).trim();

  beforeAll(async () => {
    inboxes = await startInboxes();
    const timeZone = "Asia/Tokyo";
    mounted = await mountRendered(
      settings([
        { name: "once", routes: ["once"], start: tokyo(-30), end: tokyo(1), timeZone },
        { name: "nightly", routes: ["nightly"], start: tokyo(-20).slice(11), end: tokyo(1).slice(11), timeZone },
        { name: "later", routes: ["later"], start: tokyo(2), end: tokyo(30), timeZone },
      ]),
    );
    alertmanager = await startAlertmanager(mounted.config);
    const alert = { summary: "Checkout fails", description: "Pod {{ $labels.pod }} <failed>", runbookUrl: RUNBOOK };
    const rules = [
      { ...alert, alert: "CheckoutDown", expr: "checkout_up == 0", severity: "critical" as const },
      { alert: "Watchdog", expr: "vector(1)", severity: "none" as any, summary: "Alive", description: "Alive" },
    ];
    const targets = (host: string) => ({ static_configs: [{ targets: [host] }] });
    await startPrometheus(mounted.prometheus, {
      global: { scrape_interval: "1s", evaluation_interval: "1s", external_labels: mounted.prometheus.externalLabels },
      rule_files: [tempFile("rules.yaml", stringify({ groups: ruleGroupSpecs([{ name: "test", rules }]) }))],
      scrape_configs: [{ job_name: "checkout", ...targets(inboxes.host) }],
      alerting: { alertmanagers: [targets(`127.0.0.1:${alertmanager.port}`)] },
    });
  });
  afterAll(stopAll);

  test("amtool accepts the rendered configuration and its templates", () => {
    expect(amtool("check-config", mounted.file)).toMatch(/SUCCESS[^]*10 receivers[^]*1 templates\s+SUCCESS/);
  });

  test.each([
    ["severity=critical", "pager,chat,teams,mail,hook"],
    ["severity=warning", "chat,teams,mail,hook"],
    ["severity=eror", "chat,teams,mail,hook"],
    ["alertname=NoSeverity", "chat,teams,mail,hook"],
    ["severity=info", "null"],
    ["alertname=InfoInhibitor severity=none", "null"],
    ["alertname=Watchdog severity=none team=payments", "dead-mans-switch"],
    ["severity=critical team=payments", "pager,pay-chat"],
    ["severity=warning team=payments namespace=shop-eu", "pay-chat"],
    ["severity=info team=payments", "null"],
    ["severity=critical namespace=shop-eu", "chat,teams,mail,hook,shop-pager"],
    ["severity=info namespace=shop-eu", "shop-feed"],
    ["severity=info namespace=workshop-eu", "null"],
  ])("%s goes to %s", (labels, receivers) => {
    expect(amtool("config", "routes", "test", `--config.file=${mounted.file}`, ...labels.split(" "))).toBe(receivers);
  });

  test("a fault in two pods is told once to each kind of receiver, and so is its end", async () => {
    const pods = (value: number) => ["a", "b"].map((pod) => `checkout_up{namespace="web",pod="${pod}"} ${value}\n`);
    inboxes.page.metrics = pods(0).join("");
    await until("the notifications", () => about("CheckoutDown").length >= EVERYONE.length);
    await heartbeats();
    expect(told("CheckoutDown")).toEqual(EVERYONE);
    const firing = Object.fromEntries(about("CheckoutDown").map((message) => [message.to, message]));
    for (const { to, body } of Object.values(firing)) {
      for (const part of ["Checkout fails", "Pod a", "Pod b", RUNBOOK]) expect(body, to).toContain(part);
      expect(body).toContain(to === "hook" ? '"env":"dev"' : "[FIRING:2] dev: CheckoutDown in web (critical)");
    }
    const page = JSON.parse(firing.pager!.body);
    expect(page).toMatchObject({
      routing_key: "the-key",
      event_action: "trigger",
      payload: { severity: "critical", source: "dev" },
      links: [{ href: RUNBOOK }, { text: "Dashboard" }, { text: "Silence" }],
    });
    expect(JSON.parse(firing.chat!.body).attachments[0].text).toContain("Pod a &lt;failed&gt;\n");
    expect([firing.mail!.credentials, firing.hook!.credentials]).toEqual(["am:the-password", "Bearer the-token"]);

    inboxes.messages.length = 0;
    inboxes.page.metrics = pods(1).join("");
    await until("the resolutions", () => about("CheckoutDown").length >= EVERYONE.length);
    await heartbeats();
    expect(told("CheckoutDown")).toEqual(EVERYONE);
    for (const { to, body } of about("CheckoutDown")) {
      if (to === "pager")
        expect(JSON.parse(body)).toMatchObject({ event_action: "resolve", dedup_key: page.dedup_key });
      else expect(body).toContain(to === "hook" ? '"status":"resolved"' : "[RESOLVED] dev: CheckoutDown");
    }
  });

  test("a cause silences its symptoms and nothing else", async () => {
    const alert = (alertname: string, severity: string, labels: object) => ({ alertname, severity, ...labels });
    const heard = [
      alert("KubeNodeNotReady", "warning", { node: "a" }),
      alert("KubeletInstanceUnreachable", "warning", { node: "b" }),
      alert("KubeletServerCertificateExpiration", "critical", { node: "a" }),
      alert("VolumeFilling", "critical", { persistentvolumeclaim: "a" }),
      alert("VolumeFilling", "warning", { persistentvolumeclaim: "b" }),
      alert("FastBurn", "critical", { slo: "a" }),
      alert("SlowBurn", "warning", { slo: "b" }),
      alert("KubePodCrashLooping", "warning", { namespace: "web", pod: "a" }),
      alert("KubePodNotReady", "warning", { namespace: "web", pod: "b" }),
    ];
    const silenced = [
      alert("KubeNodeUnreachable", "warning", { node: "a" }),
      alert("KubeletInstanceUnreachable", "warning", { node: "a" }),
      alert("VolumeFilling", "warning", { persistentvolumeclaim: "a" }),
      alert("SlowBurn", "warning", { slo: "a" }),
      alert("KubePodNotReady", "warning", { namespace: "web", pod: "a" }),
    ];
    const delivered = () =>
      about("inhibition")
        .filter(({ to }) => to === "hook")
        .flatMap(({ body }) => JSON.parse(body).alerts.map(({ labels }) => labels));
    const marked = (labels: object) => ({ ...labels, case: "inhibition" });
    await alertmanager.fire(...[...heard, ...silenced].map(marked));
    await until("the causes", () => delivered().length >= heard.length);
    await heartbeats();
    expect(delivered()).toHaveLength(heard.length);
    expect(delivered()).toEqual(expect.arrayContaining(heard.map(marked)));
  });

  test("a window mutes its routes while it is open, in its time zone", async () => {
    const namespaces = ["once", "nightly", "later"];
    await alertmanager.fire(
      ...namespaces.map((namespace) => ({ alertname: `Window_${namespace}`, severity: "critical", namespace })),
    );
    await until("the alert outside its window", () => about("Window_later").length >= EVERYONE.length);
    await heartbeats();
    expect(namespaces.map((namespace) => told(`Window_${namespace}`))).toEqual([[], [], EVERYONE]);
  });

  test("a window over everything spares the dead man's switch", async () => {
    const { config } = await mountRendered(settings([{ name: "all", start: "00:00", end: "24:00" }]));
    const muted = await startAlertmanager(config);
    await muted.fire(
      { alertname: "Hushed", severity: "critical" },
      { alertname: "Hushed", severity: "critical", team: "payments" },
      { alertname: "Watchdog", severity: "none", env: "second-stack" },
    );
    await until("its heartbeats", () => about("second-stack").length >= 4);
    expect(new Set(told("second-stack"))).toEqual(new Set(["heartbeat"]));
    expect(told("Hushed")).toEqual([]);
  });
});
