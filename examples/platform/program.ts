import * as pulumi from "@pulumi/pulumi";
import { Cluster, CoreDns, EbsStorage, Network, NodeGroups, ObservabilityStack, StoreBucket } from "eks-observability";

/** The smallest platform: a cluster with managed nodes, and the three signals. */
export function program(): Record<string, pulumi.Input<string>> {
  const network = new Network("network");
  const cluster = new Cluster("cluster", { network });

  // A volume stays in its zone, so nodes and volumes share theirs.
  const subnets = network.privateSubnets.slice(0, 1);
  const nodes = new NodeGroups("nodes", { cluster, subnets });
  const dns = new CoreDns("coredns", { cluster, nodes });
  const storage = new EbsStorage("storage", { cluster, zones: subnets.map(({ zone }) => zone) }, { dependsOn: [dns] });

  const stack = new ObservabilityStack(
    "monitoring",
    {
      environment: pulumi.getStack(),
      storageClass: storage.className,
      retention: { metrics: "30d" },
      logs: { store: new StoreBucket("loki", { cluster, store: "loki" }) },
      traces: { store: new StoreBucket("tempo", { cluster, store: "tempo" }) },
      fargate: false,
    },
    { providers: [cluster.provider], dependsOn: [storage] },
  );

  return { kubeconfig: pulumi.secret(cluster.kubeconfig), otlpEndpoint: stack.endpoints.otlpHttp };
}
