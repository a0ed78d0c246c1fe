import { expect, test } from "vitest";
import { plan, release } from "../support/plans";

/** The duration settings, spelt by the three functions. */
function everyDuration({ days, minutes, seconds }: Record<"days" | "minutes" | "seconds", (n: number) => string>) {
  const retentionRules = [{ selector: '{app="a"}', period: days(3) }];
  return {
    retention: { metrics: days(35), logs: days(30), traces: days(7) },
    cluster: { logRetention: days(30) },
    fargate: { cloudWatchLogs: { enabled: true, retention: days(14) } },
    logs: {
      retentionRules,
      tenants: [{ name: "shop", namespaces: ["shop"], retention: days(45), retentionRules }],
      alerts: [{ name: "Noisy", expr: 'sum(rate({app="a"}[5m])) > 1', for: minutes(5) }],
    },
    traces: { sampling: { mode: "tail", slowerThan: seconds(2), decisionWait: seconds(45) } },
    alerts: {
      overrides: { LokiDown: { for: minutes(20) } },
      rules: [{ alert: "Own", expr: "up == 0", for: minutes(5) }],
    },
    notifications: {
      grouping: { wait: seconds(45), interval: minutes(10), repeat: days(1) },
      deadMansSwitch: { url: { secure: "stand-in" }, interval: minutes(2) },
    },
    slos: [{ name: "web", service: "web", namespace: "shop", objective: 99.9, window: days(28) }],
    autoscalers: [
      {
        deployment: "web",
        namespace: "shop",
        maxReplicas: 3,
        metrics: [{ name: "requests", target: 5, rate: "requests_total", window: minutes(3) }],
        stabilization: { up: minutes(2), down: minutes(10) },
      },
    ],
  };
}

test("equal durations give identical plans", async () => {
  const short = await plan(
    "dev",
    everyDuration({ days: (n) => `${n}d`, minutes: (n) => `${n}m`, seconds: (n) => `${n}s` }),
  );
  const converted = everyDuration({
    days: (n) => `${n * 24}h`,
    minutes: (n) => `${n * 60} Seconds`,
    seconds: (n) => `${n * 1000}ms`,
  });
  expect(await plan("dev", converted)).toEqual(short);
});

test("no text from the settings reaches Alloy's configuration", async () => {
  const alloy = async (settings = {}) =>
    release(await plan("dev", settings), "fargate-logs").inputs.values.alloy.configMap;
  const text = 'a"{{ b }}`';
  const stated = await alloy({ logs: { mask: [text], drop: [{ pattern: text }] } });
  expect(stated.content).toContain("loki.source.kubernetes");
  expect(stated).toEqual(await alloy());
});
