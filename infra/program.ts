import * as pulumi from "@pulumi/pulumi";
import {
  Cluster,
  ClusterAutoscaler,
  CoreDns,
  EbsStorage,
  Fargate,
  Network,
  NodeGroups,
  ObservabilityStack,
  StoreBucket,
} from "../components";
import { Demo, DEMO_FARGATE_PROFILE } from "../components/workloads/demo";
import { remoteWriteOf } from "./remote-write";
import type { Settings } from "./settings/resolve";

export type StackOutputs = Record<string, pulumi.Input<unknown>>;

/**
 * One environment. Logical names do not contain the stack's name, so renaming a stack replaces nothing.
 * Order, which `destroy` reverses: routes, cluster, nodes, CoreDNS, EBS driver, namespace, releases, demo.
 */
export function program(settings: Settings): StackOutputs {
  const { environment, protect, helmValues, tags } = settings;
  const { addonVersions } = settings.cluster;

  const network = new Network("network", { ...settings.network, tags });
  const namePrefix = environment.replaceAll(".", "-").slice(0, 60);
  const cluster = new Cluster("cluster", {
    ...settings.cluster,
    network,
    namePrefix,
    credentials: settings.credentials,
    protect,
    tags,
  });

  const storageSubnets = network.privateSubnets.slice(0, settings.storage.zones);
  const nodes = new NodeGroups("nodes", { ...settings.nodes, cluster, subnets: storageSubnets, tags });
  const dns = new CoreDns("coredns", { cluster, nodes, addonVersion: addonVersions?.coredns, tags });
  if (settings.nodes.autoscaler)
    new ClusterAutoscaler("autoscaler", { cluster, helmValues, tags }, { dependsOn: [dns] });

  const { profiles: stated, cloudWatchLogs } = settings.fargate;
  const profiles = settings.demo?.enabled && stated.length > 0 ? [...stated, DEMO_FARGATE_PROFILE] : stated;
  const fargate =
    profiles.length > 0
      ? new Fargate("fargate", { cluster, subnets: network.privateSubnets, profiles, cloudWatchLogs, tags })
      : undefined;

  const storage = new EbsStorage(
    "storage",
    {
      cluster,
      zones: storageSubnets.map(({ zone }) => zone),
      retainVolumes: protect,
      addonVersion: addonVersions?.["aws-ebs-csi-driver"],
      tags,
    },
    { dependsOn: [dns] },
  );
  const loki = new StoreBucket("eks-loki", { cluster, store: "loki", protect, tags });
  const tempo = new StoreBucket("eks-tempo", { cluster, store: "tempo", protect, tags });

  const observability = new ObservabilityStack(
    "monitoring",
    {
      environment,
      size: settings.size,
      storageClass: storage.className,
      retention: settings.retention,
      logs: { ...settings.logs, store: loki },
      traces: { ...settings.traces, store: tempo },
      fargate: profiles.length > 0,
      metrics: { ...settings.metrics, remoteWrite: remoteWriteOf(settings, cluster) },
      alerts: settings.alerts,
      notifications: settings.notifications,
      slos: settings.slos,
      autoscalers: settings.autoscalers,
      grafana: settings.grafana,
      helmValues,
    },
    { providers: [cluster.provider], dependsOn: [storage] },
  );

  if (settings.demo?.enabled) {
    new Demo(
      "demo",
      { fargate, retention: settings.retention?.metrics, alerts: settings.alerts, logs: settings.logs },
      { providers: [cluster.provider], dependsOn: [observability] },
    );
  }

  return {
    region: settings.region,
    clusterName: cluster.name,
    kubeconfig: pulumi.secret(cluster.kubeconfig),
    buckets: { loki: loki.bucketName, tempo: tempo.bucketName },
    otlpEndpoint: observability.endpoints.otlpHttp,
    otlpGrpcEndpoint: observability.endpoints.otlpGrpc,
    pushgatewayUrl: observability.endpoints.pushgateway,
    grafanaCommand: observability.grafanaCommand,
    grafanaPassword: observability.grafana.adminPassword,
  };
}
