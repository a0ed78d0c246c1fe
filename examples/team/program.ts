import * as k8s from "@pulumi/kubernetes";
import * as pulumi from "@pulumi/pulumi";
import { Autoscaler, Job, Slo } from "eks-observability";

/** A team's own program, for a cluster that already runs the observability stack. */
export function program(): void {
  const config = new pulumi.Config("shop");
  const image = config.require("image");
  const provider = new k8s.Provider("cluster", { context: config.require("context") });

  const namespace = "shop";
  const home = new k8s.core.v1.Namespace(namespace, { metadata: { name: namespace } }, { provider });
  const after = (other: pulumi.Resource): pulumi.ComponentResourceOptions => ({
    providers: [provider],
    dependsOn: [other],
  });

  const migration = new Job("migrate", { namespace, image, command: ["shop", "migrate"] }, after(home));

  const labels = { "app.kubernetes.io/name": "checkout" };
  const env = [
    { name: "OTEL_SERVICE_NAME", value: "checkout" },
    { name: "OTEL_EXPORTER_OTLP_ENDPOINT", value: config.require("otlpEndpoint") },
  ];
  const checkout = new k8s.apps.v1.Deployment(
    "checkout",
    {
      metadata: { name: "checkout", namespace },
      // No replicas: the autoscaler owns the count.
      spec: {
        selector: { matchLabels: labels },
        template: {
          metadata: { labels },
          spec: {
            containers: [{ name: "checkout", image, env, resources: { requests: { cpu: "250m", memory: "256Mi" } } }],
          },
        },
      },
    },
    { provider, dependsOn: [migration] },
  );

  new Autoscaler(
    "checkout",
    { deployment: "checkout", namespace, minReplicas: 2, maxReplicas: 20, cpu: 70 },
    after(checkout),
  );
  new Slo("checkout-availability", { service: "checkout", namespace, objective: 99.9, retention: "30d" }, after(home));
}
