import * as pulumi from "@pulumi/pulumi";
import {
  Cluster,
  ClusterAutoscaler,
  type ClusterRef,
  CoreDns,
  DEMO_FARGATE_PROFILE,
  EbsStorage,
  ExistingCluster,
  Fargate,
  Network,
  NodeGroups,
  type PrivateSubnet,
  StoreBucket,
} from "../components";
import type { Platform } from "./platform";
import { remoteWriteOf } from "./remote-write";
import { givenStorageClass } from "./settings/adoption";
import type { Settings } from "./settings/resolve";

function clusterOf(settings: Settings): { cluster: Cluster | ExistingCluster; subnets: PrivateSubnet[] } {
  const { existing, environment, credentials, protect, tags } = settings;
  if (existing?.cluster) {
    const cluster = new ExistingCluster("cluster", { ...existing.cluster, credentials });
    return { cluster, subnets: existing.network?.privateSubnets ?? [] };
  }
  const network = existing?.network ?? new Network("network", { ...settings.network, tags });
  const namePrefix = environment.replaceAll(".", "-").slice(0, 60);
  const cluster = new Cluster("cluster", { ...settings.cluster, network, namePrefix, credentials, protect, tags });
  return { cluster, subnets: network.privateSubnets };
}

/** Makes the nodes, and returns what a pod must wait for. */
function nodesOf(settings: Settings, cluster: ClusterRef, subnets: PrivateSubnet[]): pulumi.Resource[] {
  if (!settings.makesNodes) return [];
  const { existing, helmValues, mirrors, tags } = settings;
  const nodes = new NodeGroups("nodes", { ...settings.nodes, cluster, subnets, tags });
  const addonVersion = settings.cluster.addonVersions?.coredns;
  const ready = existing?.cluster ? nodes : new CoreDns("coredns", { cluster, nodes, addonVersion, tags });
  if (settings.nodes.autoscaler)
    new ClusterAutoscaler("autoscaler", { cluster, helmValues, mirrors, tags }, { dependsOn: [ready] });
  return [ready];
}

function fargateOf(settings: Settings, cluster: ClusterRef, subnets: PrivateSubnet[]): Fargate | undefined {
  const { profiles: stated, cloudWatchLogs } = settings.fargate;
  if (stated.length === 0) return undefined;
  const profiles = settings.demo?.enabled ? [...stated, DEMO_FARGATE_PROFILE] : stated;
  return new Fargate("fargate", { cluster, subnets, profiles, cloudWatchLogs, tags: settings.tags });
}

function storageOf(
  settings: Settings,
  cluster: ClusterRef,
  subnets: PrivateSubnet[],
  dependsOn: pulumi.Resource[],
): Pick<Platform, "storageClass" | "ready"> {
  const given = givenStorageClass(settings);
  const driver = settings.install.ebsDriver;
  if (given && !driver) return { storageClass: given, ready: dependsOn };
  const storage = new EbsStorage(
    "storage",
    {
      cluster,
      zones: settings.makesNodes ? subnets.map(({ zone }) => zone) : undefined,
      driver,
      sharedCluster: Boolean(settings.existing?.cluster),
      existingClass: given,
      retainVolumes: settings.protect,
      addonVersion: settings.cluster.addonVersions?.["aws-ebs-csi-driver"],
      tags: settings.tags,
    },
    { dependsOn },
  );
  return { storageClass: storage.className, ready: [storage] };
}

function bucketsOf({ existing, logs, traces, protect, tags }: Settings, cluster: ClusterRef): Platform["stores"] {
  const stores: Platform["stores"] = {};
  for (const [store, signal] of [
    ["loki", logs],
    ["tempo", traces],
  ] as const) {
    if (signal?.enabled === false) continue;
    const existingBucket = existing?.buckets?.[store];
    stores[store] = new StoreBucket(`eks-${store}`, { cluster, store, existingBucket, protect, tags });
  }
  return stores;
}

/** Makes whatever `existing` does not give. Order: routes, cluster, nodes, CoreDNS, EBS driver. */
export function eksPlatform(settings: Settings): Platform {
  const { cluster, subnets } = clusterOf(settings);
  const storageSubnets = subnets.slice(0, settings.storage.zones);
  const nodes = nodesOf(settings, cluster, storageSubnets);
  const fargate = fargateOf(settings, cluster, subnets);
  const storage = storageOf(settings, cluster, storageSubnets, nodes);
  const stores = bucketsOf(settings, cluster);
  return {
    ...storage,
    provider: cluster.provider,
    fargate,
    stores,
    remoteWrite: remoteWriteOf(settings, cluster),
    outputs: {
      region: settings.region,
      clusterName: cluster.name,
      kubeconfig: pulumi.secret(cluster.kubeconfig),
      buckets: Object.fromEntries(Object.entries(stores).map(([store, { bucketName }]) => [store, bucketName])),
    },
  };
}
