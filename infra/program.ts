import { Demo, ObservabilityStack } from "../components";
import { isCloudWatch } from "../components/observability/grafana/own-sources";
import { STACK_FIELDS } from "../components/observability/options";
import { shellQuote } from "../lib/escape";
import { pick } from "../lib/values";
import { eksPlatform } from "./eks";
import { localPlatform } from "./local";
import type { Platform, StackOutputs } from "./platform";
import type { Settings } from "./settings/resolve";

export type { StackOutputs };

function observabilityOn(platform: Platform, settings: Settings): ObservabilityStack {
  const { environment, size, tags, metrics, logs, traces } = settings;
  const dataSources = settings.grafana.dataSources.map((source) =>
    isCloudWatch(source) && !settings.local
      ? { ...source, jsonData: { defaultRegion: settings.region, ...source.jsonData } }
      : source,
  );
  return new ObservabilityStack(
    "monitoring",
    {
      ...pick(settings, STACK_FIELDS),
      environment,
      size,
      tags,
      eks: !settings.local,
      fargate: settings.onFargate,
      extraNodeGroups: Object.keys(settings.nodes.groups).length > 0,
      storageClass: platform.storageClass,
      metrics: { ...metrics, remoteWrite: platform.remoteWrite, store: platform.stores.thanos },
      logs: { ...logs, store: platform.stores.loki },
      traces: { ...traces, store: platform.stores.tempo },
      gateway: { ...settings.gateway, roleArn: platform.roles.gateway },
      grafana: { ...settings.grafana, dataSources, roleArn: platform.roles.grafana },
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

  if (settings.demo.enabled) {
    new Demo(
      "demo",
      { fargate: platform.fargate, retention: retention.metrics, alerts, metrics, logs, traces, install, mirrors },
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
