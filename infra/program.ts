import { Demo, ObservabilityStack } from "../components";
import { installOptions, stores } from "../components/contracts/signals";
import { grafanaAddress } from "../components/contracts/grafana-address";
import { isCloudWatch } from "../components/observability/grafana/own-sources";
import { STACK_FIELDS } from "../components/observability/options";
import { shellQuote } from "../lib/escape";
import { pick } from "../lib/values";
import { eksPlatform } from "./eks";
import { fleetArgs, fleetOutputs } from "./fleet";
import { orderIngresses } from "./ingress";
import { localPlatform } from "./local";
import type { Additions, Deployment, Platform, StackOutputs } from "./platform";
import type { Settings } from "./settings/resolve";

export type { Deployment, StackOutputs };

function observabilityOn(platform: Platform, settings: Settings, { parts, transform }: Additions): ObservabilityStack {
  const { environment, size, tags, permissionsBoundary, metrics, logs, traces } = settings;
  const dataSources = settings.grafana.dataSources.map((source) =>
    isCloudWatch(source) && !settings.local
      ? { ...source, jsonData: { defaultRegion: settings.region, ...source.jsonData } }
      : source,
  );
  return new ObservabilityStack(
    "monitoring",
    {
      ...pick(settings, STACK_FIELDS),
      ...fleetArgs(settings, platform),
      environment,
      size,
      tags,
      parts,
      cluster: platform.cluster,
      permissionsBoundary,
      transform: transform.observability,
      install: pick(settings.install, installOptions.shape),
      eks: !settings.local,
      fargate: settings.onFargate,
      compute: settings.compute,
      extraNodeGroups: Object.keys(settings.nodes.groups).length > 0,
      storageClass: platform.storageClass,
      metrics: { ...metrics, remoteWrite: platform.remoteWrite, store: platform.buckets.thanos },
      logs: { ...logs, store: platform.buckets.loki },
      traces: { ...traces, store: platform.buckets.tempo },
      gateway: { ...settings.gateway, roleArn: platform.roleArns.gateway },
      grafana: { ...settings.grafana, dataSources, roleArn: platform.roleArns.grafana },
    },
    { providers: [platform.provider], dependsOn: platform.ready },
  );
}

function demoOn(
  platform: Platform,
  settings: Settings,
  { transform }: Additions,
  observability: ObservabilityStack,
): Demo {
  const { retention, alerts, metrics, logs, traces, install, mirrors } = settings;
  return new Demo(
    "demo",
    {
      fargate: platform.fargate,
      retention: retention.metrics,
      alerts: {
        overrides: alerts.overrides,
        runbookBaseUrl: alerts.runbookBaseUrl,
        grafanaUrl: grafanaAddress(settings),
      },
      metrics: { enabled: metrics.enabled },
      // It scales on a rule in the stack's own Loki.
      logs: { enabled: stores(settings, "logs"), tenants: logs.tenants },
      traces: { enabled: traces.enabled },
      install,
      mirrors,
      transform: transform.demo,
    },
    { providers: [platform.provider], dependsOn: [observability] },
  );
}

function grafanaOutputs({ grafanaCommand, grafana }: ObservabilityStack, { local }: Settings): StackOutputs {
  return {
    grafanaCommand: local ? `${grafanaCommand} --context ${shellQuote(local.context)}` : grafanaCommand,
    grafanaPassword: grafana.adminPassword,
  };
}

/**
 * One environment. Logical names do not contain the stack's name, so renaming a stack replaces nothing.
 * Order, which `destroy` reverses: the platform, namespace, releases, demo.
 */
export function program(settings: Settings, additions: Additions = { parts: [], transform: {} }): Deployment {
  const { local } = settings;
  const platform = local ? localPlatform(settings, local) : eksPlatform(settings, additions);
  const observability = observabilityOn(platform, settings, additions);
  orderIngresses(observability);
  if (settings.demo.enabled) demoOn(platform, settings, additions, observability);

  const { endpoints } = observability;
  const outputs = {
    ...platform.outputs,
    otlpEndpoint: endpoints.otlpHttp,
    otlpGrpcEndpoint: endpoints.otlpGrpc,
    ...(endpoints.pushgateway && { pushgatewayUrl: endpoints.pushgateway }),
    ...(!settings.spoke && grafanaOutputs(observability, settings)),
    ...fleetOutputs(settings, platform, observability),
  };
  const roles = { ...platform.roles };
  for (const [id, { role }] of Object.entries(observability.parts)) if (role) roles[id] = role.role;
  const { provider, cluster, network, routeTables, securityGroupId, nodes, fargate, buckets, storageClass } = platform;
  const tags = settings.tags as Deployment["tags"];
  return {
    provider,
    observability,
    cluster,
    network,
    routeTables,
    securityGroupId,
    nodes,
    fargate,
    hubEntrance: platform.hubEntrance,
    hubEndpoint: platform.hubEndpoint,
    buckets,
    roles,
    storageClass,
    tags,
    outputs,
  };
}
