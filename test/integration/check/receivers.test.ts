import { describe, expect, test } from "vitest";
import { run } from "../../../cli/main";
import { stackFile } from "../../support/plans";
import { skippingCharts } from "../support/charts";

const inSecret = (secret: string) => ({ secret, key: "url" });
const topic = { name: "topic", sns: { topicArn: "arn:aws:sns:eu-west-1:111122223333:alerts" } };
const inChart = (values: object) => ({ "kube-prometheus-stack": values });

async function findingsOf(settings: object) {
  const config = stackFile({ logs: { enabled: false }, traces: { enabled: false }, ...settings });
  const { stdout } = await run(["check", "-s", "dev", "--config", config, "--offline", "--format", "json"]);
  return JSON.parse(stdout).findings.map(({ level, message, fix }) => `${level}: ${message} ${fix}`);
}

describe.skipIf(skippingCharts)("check", () => {
  test("tells of a receiver's Secret that is neither made nor declared, and of a key that one lacks", async () => {
    const secret = (name: string, key: string) => ({
      apiVersion: "v1",
      kind: "Secret",
      metadata: { name },
      data: { [key]: "YQ==" },
    });
    const names = ["declared", "made", "keyless"];
    const findings = await findingsOf({
      notifications: {
        receivers: [topic, ...names.map((name) => ({ name, webhook: { url: inSecret(name) } }))],
        deadMansSwitch: { url: inSecret("misspelt") },
      },
      external: { secrets: ["monitoring/declared"] },
      helmValues: inChart({ extraManifests: [secret("made", "url"), secret("keyless", "other")] }),
    });
    expect(findings.toSorted()).toEqual([
      expect.stringMatching(/^error: .* the Secret keyless has no key url/),
      expect.stringMatching(/^warning: .* set external.secrets to \["monitoring\/misspelt"\]/),
    ]);
  });

  test("refuses an override that takes Alertmanager's role away", async () => {
    const helmValues = inChart({ alertmanager: { serviceAccount: { create: true, name: "other" } } });
    expect(await findingsOf({ notifications: { receivers: [topic] }, helmValues })).toEqual([
      expect.stringMatching(/^error: Alertmanager .* has no IAM role.* Run it as monitoring\/alertmanager-sns/),
    ]);
  });
});
