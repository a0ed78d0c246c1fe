import * as k8s from "@pulumi/kubernetes";
import * as pulumi from "@pulumi/pulumi";
import { Autoscaler, Job } from "eks-observability";
import { monitoring } from "./monitoring";

/** A team's own program, for a cluster that already runs the stack. It touches nothing outside the team's namespace. */
export function program(): void {
  const config = new pulumi.Config("shop");
  const image = config.require("image");
  const provider = new k8s.Provider("cluster", { context: config.require("context") });
  const namespace = "shop";

  const migration = new Job("migrate", { namespace, image, command: ["shop", "migrate"] }, { providers: [provider] });

  const labels = { "app.kubernetes.io/name": "checkout" };
  const container = {
    name: "checkout",
    image,
    ports: [{ name: "metrics", containerPort: 9464 }],
    env: [
      { name: "OTEL_SERVICE_NAME", value: "checkout" },
      { name: "OTEL_EXPORTER_OTLP_ENDPOINT", value: config.require("otlpEndpoint") },
    ],
    resources: { requests: { cpu: "250m", memory: "256Mi" } },
    securityContext: {
      runAsNonRoot: true,
      allowPrivilegeEscalation: false,
      capabilities: { drop: ["ALL"] },
      seccompProfile: { type: "RuntimeDefault" },
    },
  };
  const checkout = new k8s.apps.v1.Deployment(
    "checkout",
    {
      metadata: { name: "checkout", namespace },
      // No replicas: the autoscaler owns the count.
      spec: {
        selector: { matchLabels: labels },
        template: { metadata: { labels }, spec: { containers: [container] } },
      },
    },
    { provider, dependsOn: [migration] },
  );

  new Autoscaler(
    "checkout",
    { deployment: "checkout", namespace, ruleNamespace: namespace, minReplicas: 2, maxReplicas: 20, cpu: 70 },
    { providers: [provider], dependsOn: [checkout] },
  );
  monitoring(namespace, labels, provider);
}
