import { Demo, ObservabilityStack } from "../components";
import { shellQuote } from "../components/support/escape";
import { eksPlatform } from "./eks";
import { localPlatform } from "./local";
import type { Platform, StackOutputs } from "./platform";
import type { Settings } from "./settings/resolve";

export type { StackOutputs };

function observabilityOn(platform: Platform, settings: Settings): ObservabilityStack {
  const { metricsServer, metricsAdapter, pushgateway } = settings.install;
  return new ObservabilityStack(
    "monitoring",
    {
      environment: settings.environment,
      size: settings.size,
      eks: !settings.local,
      storageClass: platform.storageClass,
      retention: settings.retention,
      logs: { ...settings.logs, store: platform.stores.loki },
      traces: { ...settings.traces, store: platform.stores.tempo },
      fargate: settings.onFargate,
      metrics: { ...settings.metrics, remoteWrite: platform.remoteWrite },
      install: { metricsServer, metricsAdapter, pushgateway },
      alerts: settings.alerts,
      notifications: settings.notifications,
      slos: settings.slos,
      autoscalers: settings.autoscalers,
      grafana: settings.grafana,
      helmValues: settings.helmValues,
      mirrors: settings.mirrors,
    },
    { providers: [platform.provider], dependsOn: platform.ready },
  );
}

/**
 * One environment. Logical names do not contain the stack's name, so renaming a stack replaces nothing.
 * Order, which `destroy` reverses: the platform, namespace, releases, demo.
 */
export function program(settings: Settings): StackOutputs {
  const { local, retention, alerts, metrics, logs, traces, install, mirrors } = settings;
  const platform = local ? localPlatform(settings, local) : eksPlatform(settings);
  const observability = observabilityOn(platform, settings);

  if (settings.demo?.enabled) {
    new Demo(
      "demo",
      { fargate: platform.fargate, retention: retention?.metrics, alerts, metrics, logs, traces, install, mirrors },
      { providers: [platform.provider], dependsOn: [observability] },
    );
  }

  const { endpoints, grafanaCommand, grafana } = observability;
  return {
    ...platform.outputs,
    otlpEndpoint: endpoints.otlpHttp,
    otlpGrpcEndpoint: endpoints.otlpGrpc,
    ...(endpoints.pushgateway && { pushgatewayUrl: endpoints.pushgateway }),
    grafanaCommand: local ? `${grafanaCommand} --context ${shellQuote(local.context)}` : grafanaCommand,
    grafanaPassword: grafana.adminPassword,
  };
}
