// The real Alertmanager on its rendered configuration, publishing to a topic on moto that a queue subscribes to.
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { tempFolder } from "../../support/files";
import { one } from "../../support/plans";
import { mountRendered } from "../pipeline/notifications-rig";
import { skippingCharts } from "../support/charts";
import { freePort, stopAll, until } from "../support/processes";
import { program } from "../support/programs";
import { ACCOUNT, type Call, openAccount } from "./harness/account";
import { denials } from "./harness/authorizations";
import { forward } from "./harness/forward";

/** Not the stack's region. */
const REGION = "eu-west-1";
const TOPIC = `arn:aws:sns:${REGION}:${ACCOUNT}:alerts`;
const RUNBOOK = "https://runbooks.example.com/Down.md";
const CLIENTS = `import boto3, json
sns, sqs = (boto3.client(name, region_name="${REGION}") for name in ("sns", "sqs"))
queue = sqs.create_queue(QueueName="inbox")["QueueUrl"]
`;
const SUBSCRIBE = `${CLIENTS}
arn = sqs.get_queue_attributes(QueueUrl=queue, AttributeNames=["QueueArn"])["Attributes"]["QueueArn"]
sns.subscribe(TopicArn=sns.create_topic(Name="alerts")["TopicArn"], Protocol="sqs", Endpoint=arn)`;
const RECEIVE = `${CLIENTS}
messages = sqs.receive_message(QueueUrl=queue, MaxNumberOfMessages=10).get("Messages", [])
print(json.dumps([json.loads(message["Body"]) for message in messages]))`;

describe.skipIf(skippingCharts)("an SNS receiver", () => {
  let mounted: Awaited<ReturnType<typeof mountRendered>>;
  const calls: Call[] = [];
  let delivered: any[];

  beforeAll(async () => {
    const account = await openAccount();
    await account.python(SUBSCRIBE);
    mounted = await mountRendered(() => ({
      receivers: [{ name: "topic", sns: { topicArn: TOPIC } }],
      grouping: { wait: "1s" },
    }));
    const port = await freePort();
    const alertmanager = await account.start(/Listening on/, [
      program("alertmanager"),
      `--config.file=${mounted.file}`,
      `--storage.path=${tempFolder()}`,
      `--web.listen-address=127.0.0.1:${port}`,
      "--cluster.listen-address=",
    ]);
    await forward(account, port, "account");
    account.takeCalls();
    const alerts = [
      { labels: { alertname: "Down", namespace: "shop", severity: "critical" }, annotations: { runbook_url: RUNBOOK } },
      { labels: { alertname: "Odd", namespace: `é\n${"long".repeat(40)}` } },
    ];
    await fetch(`http://127.0.0.1:${port}/api/v2/alerts`, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify(alerts),
    });
    await until("two calls", () => calls.push(...account.takeCalls()) >= 2).catch(() =>
      expect.fail(alertmanager.output()),
    );
    delivered = (await account.python(RECEIVE)).toSorted((a, b) => a.Subject.localeCompare(b.Subject));
  });
  afterAll(stopAll);

  it("delivers the message with its links, and what a subscription can filter by", () => {
    const [{ Subject, Message, MessageAttributes }] = delivered;
    expect(Subject).toBe("[FIRING] dev: Down in shop (critical)");
    expect(Message).toContain(`${Subject}\n\nRunbook: ${RUNBOOK}\nDashboard: http://localhost:3000/d/`);
    expect(Message).toContain("\nSilence: http://localhost:3000/alerting/silence/new?");
    expect(MessageAttributes).toMatchObject({ status: { Value: "firing" }, severity: { Value: "critical" } });
  });

  it("keeps the subject within SNS's limits, and sends no empty attribute", () => {
    expect(delivered[1].Subject).toMatch(/^\[FIRING\] dev: Odd in \?\?[a-z]+$/);
    expect(delivered[1].Subject).toHaveLength(99);
    expect(delivered[1].MessageAttributes.severity.Value).toBe("unknown");
  });

  it("makes only calls that its role allows, and the role allows no other topic", async () => {
    const { Statement } = JSON.parse(one(mounted.rendered.plan, "RolePolicy", "alertmanager").inputs.policy);
    expect(await denials(Statement, calls, {})).toEqual([]);
    const elsewhere = calls.map((call) => ({ ...call, parameters: { TopicArn: `${TOPIC}-2` } }));
    expect(await denials(Statement, elsewhere, {})).toEqual([`sns:Publish ${TOPIC}-2`]);
  });
});
