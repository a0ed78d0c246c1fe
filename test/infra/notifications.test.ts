import * as pulumi from "@pulumi/pulumi";
import { expect, test } from "vitest";
import { maintenanceWindow } from "../../components/observability/notifications/window-options";
import { timeInterval } from "../../components/observability/notifications/windows";
import { program } from "../../infra/program";
import { loadSettings } from "../../infra/settings/load";
import { warnings } from "../../infra/settings/warnings";
import { ENCRYPTED } from "../../lib/options/problems";
import { record } from "../../proof/recording/record";
import { planDeploy } from "../support/deploy";
import { asSpoke } from "../support/fleet";
import { isAllowed } from "../support/iam";
import { all, one, plan, release, waitsFor } from "../support/plans";

const KEY = "eks-observability:notifications";
const CLEAR = "https://chat.example.com/hunter2";
const config = (notifications: object, flagged = JSON.stringify(notifications).includes(ENCRYPTED)) => ({
  values: { "aws:region": "us-west-2", [KEY]: JSON.stringify(notifications) },
  secretKeys: flagged ? [KEY] : [],
});
const load = (notifications: object, stack = "dev") => loadSettings(config(notifications), stack, "file");
const chat = { name: "chat", slack: { webhookUrl: ENCRYPTED } };
const pager = { name: "pager", pagerduty: { routingKey: ENCRYPTED } };
const TOPIC = "arn:aws:sns:eu-west-1:111122223333:alerts";
const topic = (sns: object = { topicArn: TOPIC }, name = "topic") => ({ name, sns });
const window = (fields: object) => ({ maintenance: [{ name: "w", start: "22:00", end: "02:00", ...fields }] });

test.each([
  [
    { receivers: [{ name: "a", slack: { webhookUrl: CLEAR } }] },
    "--secret --path 'eks-observability:notifications.receivers[0].slack.webhookUrl'",
  ],
  [
    { receivers: [chat], deadMansSwitch: { url: CLEAR } },
    "--secret --path eks-observability:notifications.deadMansSwitch.url",
  ],
  [{ receivers: [{ name: "a", slack: { webhookURL: CLEAR } }] }, 'Did you mean "webhookUrl"'],
  [{ receivers: [{ name: "a", slack: CLEAR }] }, "must be a map"],
  [{ receivers: [{ name: "a", slack: { webhookUrl: ENCRYPTED, channel: ENCRYPTED } }] }, "without --secret"],
  [{ receivers: [{ name: "a", slack: { webhookUrl: { secret: "slack" } } }] }, "nor { secret, key }"],
  [{ receivers: [{ name: "a", slack: { webhookUrl: { secret: CLEAR, key: "url" } } }] }, "webhookUrl.secret"],
  [{ receivers: [{ name: "a", slack: { webhookUrl: "hunter2" } }] }, "is not a URL"],
  [{ receivers: [topic({ topicArn: "alerts" })] }, "is not an SNS topic's ARN"],
  [{ receivers: [topic({ topicArn: TOPIC.replace("alerts", "*") })] }, "is not an SNS topic's ARN"],
  [{ receivers: [topic({ topicArn: `${TOPIC}.fifo` })] }, "Use a standard topic"],
  [{ receivers: [topic({ topicArn: TOPIC, kmsKeyArn: "alias/aws/sns" })] }, "is not a KMS key's ARN"],
  [{ receivers: [{ ...chat, ...pager }] }, "exactly one of"],
  [{ receivers: [chat, chat] }, "already in the list"],
  [{ receivers: [{ ...chat, name: "null" }] }, "is reserved"],
  [{ receivers: [chat], routes: [{ team: "a", receivers: ["chta"] }] }, 'Did you mean "chat"'],
  [{ receivers: [chat], routes: [{ receivers: ["chat"] }] }, "would take every alert"],
  [window({ routes: ["a"] }), "not the name of a route"],
  [window({ timeZone: "PST" }), "not a time zone"],
  [window({ timeZone: "Europe/BERLIN" }), "not a time zone"],
  [window({ start: "2027-02-30 10:00", end: "2027-03-05 10:00" }), "real dates"],
  [window({ start: "2027-03-06 10:00", end: "2027-03-05 10:00" }), "does not end after"],
])("mistake %# is refused without showing a secret", (notifications, advice) => {
  expect(() => load(notifications)).toThrow(advice);
  expect(() => load(notifications)).not.toThrow("hunter2");
});

test("a secret that Pulumi has decrypted reaches only a Secret, which the release waits for", async () => {
  const decrypted = config({ receivers: [{ name: "a", slack: { webhookUrl: CLEAR } }] }, true);
  const planned = await record("dev", decrypted, () => program(loadSettings(decrypted, "dev", "file")).outputs);
  expect(JSON.stringify(planned)).not.toContain("hunter2");
  const stack = release(planned, "kube-prometheus-stack");
  expect(JSON.stringify(stack.inputs.values.alertmanager)).not.toContain("[secret]");
  expect(waitsFor(planned, stack, one(planned, "Secret", "notifications"))).toBe(true);
});

test("the policies pass a mail receiver on Amazon SES", async () => {
  const email = { to: "a@example.com", from: "b@example.com", smarthost: "smtp.example.com:587" };
  const login = { username: "AKIAIOSFODNN7EXAMPLE", password: { secure: "v1:stand-in" } };
  const notifications = { receivers: [{ name: "mail", email: { ...email, ...login } }] };
  expect((await plan("prod", { notifications })).violations).toEqual([]);
});

test("alerts that would reach nobody are warned of", () => {
  const warned = (notifications: object, stack?: string) => [...warnings(load(notifications, stack))].join();
  expect(warned({}, "prod")).toContain("nobody will be told");
  expect(warned({})).toBe("");
  expect(warned({ receivers: [chat] }, "prod")).not.toContain("receivers");
  expect(warned({ receivers: [pager] })).toContain("nobody will be told of warning alerts");
  expect(warned({ receivers: [chat], routes: [{ team: "a", receivers: ["chat"] }] })).toContain("critical or warning");
});

test("production is warned until it has a dead man's switch and an address for its links", () => {
  const warned = (settings: object, stack = "prod") => {
    const values = Object.entries(settings).map(([key, value]) => [`eks-observability:${key}`, JSON.stringify(value)]);
    const stated = { values: { "aws:region": "us-west-2", ...Object.fromEntries(values) }, secretKeys: [KEY] };
    return [...warnings(loadSettings(stated, stack, "file"))];
  };
  const bare = { receivers: [chat] };
  const notifications = { ...bare, deadMansSwitch: { url: { secret: "alive", key: "url" } } };
  const url = "https://grafana.example.com";
  expect(warned({ notifications: bare }, "dev")).toEqual([]);
  expect(warned({ notifications, grafana: { url } })).toEqual([]);
  expect(warned({ notifications: bare, grafana: { url } })).toEqual([
    expect.stringContaining("deadMansSwitch is not set"),
  ]);
  expect(warned({ notifications })).toEqual([expect.stringMatching(/localhost:3000.*grafana.url/)]);
  expect(warned({ notifications, ...asSpoke() }).join()).toContain("copy the hub's output");
  expect(warned({ notifications, ...asSpoke({ hub: { grafanaUrl: url } }) }).join()).not.toContain("Grafana");
});

test("credentials in the user's Secrets make no Secret of the stack's, and an Output of that map is refused", async () => {
  const webhookUrl = { secret: "slack", key: "url" };
  const planned = await plan("dev", { notifications: { receivers: [{ name: "chat", slack: { webhookUrl } }] } });
  expect(all(planned, "Secret").map(({ name }) => name)).not.toContain("monitoring-notifications");
  const settings = () => ({
    notifications: { receivers: [{ name: "chat", slack: { webhookUrl: pulumi.output(webhookUrl) } }] },
  });
  await expect(planDeploy(() => ({ settings: settings() as any }))).rejects.toThrow("must be a plain value");
});

test("Alertmanager's role may publish to its topics, and use a topic's key only for that", async () => {
  const kmsKeyArn = "arn:aws:kms:eu-west-1:111122223333:key/1234abcd";
  const permissionsBoundary = "arn:aws:iam::000000000000:policy/boundary";
  const receivers = [topic({ topicArn: TOPIC, kmsKeyArn }), topic({ topicArn: `${TOPIC}-plain` }, "plain")];
  const planned = await plan("prod", { notifications: { receivers }, permissionsBoundary });
  expect(planned.violations).toEqual([]);
  expect(one(planned, "Role", "alertmanager").inputs).toMatchObject({ permissionsBoundary });
  const policy = one(planned, "RolePolicy", "alertmanager");
  for (const earlier of [policy, one(planned, "ServiceAccount", "alertmanager")])
    expect(waitsFor(planned, release(planned, "kube-prometheus-stack"), earlier)).toBe(true);

  const { Statement } = JSON.parse(policy.inputs.policy);
  const publishes = (resource: string) => isAllowed(Statement, { action: "sns:Publish", resource });
  expect([TOPIC, `${TOPIC}-plain`, `${TOPIC}-other`].map(publishes)).toEqual([true, true, false]);
  const usesKey = (via: string | undefined, arn: string) => {
    const context = { "kms:ViaService": via, "kms:EncryptionContext:aws:sns:topicArn": arn };
    return ["kms:Decrypt", "kms:GenerateDataKey"].filter((action) =>
      isAllowed(Statement, { action, resource: kmsKeyArn, context }),
    );
  };
  expect(usesKey("sns.eu-west-1.amazonaws.com", TOPIC)).toHaveLength(2);
  expect([...usesKey(undefined, TOPIC), ...usesKey("sns.eu-west-1.amazonaws.com", `${TOPIC}-plain`)]).toEqual([]);
});

test("a topic is refused off EKS", async () => {
  await expect(plan("local", { notifications: { receivers: [topic()] } })).rejects.toThrow(/sns .*needs EKS/);
});

test("a window is cut at midnight, into the next week or year", () => {
  const times = (start_time: string, end_time: string) => ({ times: [{ start_time, end_time }], location: "UTC" });
  expect(
    timeInterval(maintenanceWindow.parse({ name: "w", weekdays: ["saturday"], start: "22:00", end: "02:00" }))
      .time_intervals,
  ).toEqual([
    { weekdays: ["saturday"], ...times("22:00", "24:00") },
    { weekdays: ["sunday"], ...times("00:00", "02:00") },
  ]);
  expect(
    timeInterval(maintenanceWindow.parse({ name: "w", start: "2027-12-31 22:00", end: "2028-01-02 00:00" }))
      .time_intervals,
  ).toEqual([
    { years: ["2027"], months: ["12"], days_of_month: ["31"], ...times("22:00", "24:00") },
    { years: ["2028"], months: ["1"], days_of_month: ["1"], ...times("00:00", "24:00") },
  ]);
});
