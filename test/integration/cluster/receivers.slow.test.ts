// The operator reads Alertmanager's configuration with types of its own, and drops or refuses what they lack.
import { gunzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { parse } from "yaml";
import { WITH_PACK } from "../engine/harness/project";
import { skippingCharts } from "../support/charts";
import { expectHealthy, succeeded } from "./harness/expect";
import { LEAN, useDeployment } from "./harness/lifecycle";

const inSecret = (key: string) => ({ secret: "alerting", key });
const notifications = {
  receivers: [
    { name: "chat", slack: { webhookUrl: inSecret("slack") } },
    { name: "pager", pagerduty: { routingKey: inSecret("pager") } },
    { name: "teams", teams: { webhookUrl: inSecret("teams") } },
    { name: "hook", webhook: { url: inSecret("hook") } },
    { name: "topic", sns: { topicArn: "arn:aws:sns:eu-west-1:111122223333:alerts" } },
  ],
  deadMansSwitch: { url: inSecret("alive") },
};

describe.skipIf(skippingCharts)("receivers", () => {
  const made = useDeployment("dev", { ...LEAN, logs: { enabled: false }, notifications });

  it("come up before their Secret exists, with their role, and the operator keeps all that they say", async () => {
    succeeded(await made.stack.up(...WITH_PACK));
    await expectHealthy(made.cluster);
    const get = async (what: string) => (await made.cluster.get(`${what} --namespace monitoring`))[0];
    const name = "alertmanager-kube-prometheus-stack-alertmanager";

    const { spec } = await get(`pod ${name}-0`);
    const { metadata } = await get(`serviceaccount ${spec.serviceAccountName}`);
    expect(metadata.annotations["eks.amazonaws.com/role-arn"]).toContain("monitoring-alertmanager");
    expect(spec.volumes.map(({ secret }: any) => secret?.secretName)).toContain("alerting");

    const [given, generated] = await Promise.all([get(`secret ${name}`), get(`secret ${name}-generated`)]);
    const { receivers } = parse(String(Buffer.from(given.data["alertmanager.yaml"], "base64")));
    const kept = parse(String(gunzipSync(Buffer.from(generated.data["alertmanager.yaml.gz"], "base64"))));
    expect(receivers).toHaveLength(7);
    expect(kept.receivers).toMatchObject(receivers);
  });
});
