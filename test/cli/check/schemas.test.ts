import { expect, it } from "vitest";
import { RenderedStack } from "../../../cli/check/model/stack";
import { schemas } from "../../../cli/check/rules/schemas";

function found(object: any): string[] {
  const release = {
    name: "r",
    namespace: "ns",
    urn: "urn",
    objects: [{ metadata: { name: "a" }, ...object }],
    crds: [],
  };
  const stack = new RenderedStack({ resources: [] } as any, [release as any]);
  return [...(schemas.run({ stack } as any) as any)].map(({ level, message, fix }) => `${level}: ${message} ${fix}`);
}

const deployment = (container: any, labels: any = { app: "a" }) => ({
  apiVersion: "apps/v1",
  kind: "Deployment",
  spec: {
    selector: { matchLabels: { app: "a" } },
    template: { metadata: { labels }, spec: { containers: [{ name: "c", image: "i", ...container }] } },
  },
});
const service = (spec: any) => ({ apiVersion: "v1", kind: "Service", spec: { ports: [{ port: 80 }], ...spec } });

it.each([
  [deployment({ resorces: {} }), /unknown field. Did you mean "resources"/],
  [deployment({ env: [{ name: "A", value: 1234 }] }), /value is a number, but must be a string/],
  [deployment({ env: [{ value: "a" }] }), /name is required/],
  [deployment({ imagePullPolicy: "always" }), /Use one of: Always/],
  [deployment({ resources: { limits: { memory: "1GB" } } }), /must be a quantity/],
  [deployment({ resources: { limits: { cpu: "500m" }, requests: { cpu: 1 } } }), /above its limit of 500m/],
  [deployment({ ports: [{ containerPort: 70000 }] }), /at most 65535/],
  [deployment({ ports: [1, 2].map((containerPort) => ({ name: "a", containerPort })) }), /repeats "a"/],
  [deployment({ volumeMounts: [{ name: "v", mountPath: "/v" }] }), /mounts the volume "v"/],
  [deployment({ livenessProbe: { exec: {}, tcpSocket: { port: 1 } } }), /exec and tcpSocket/],
  [deployment({}, { app: "b" }), /lack app=a/],
  [deployment({}, { app: "a", team: "a b" }), /invalid label value/],
  [service({ type: "LoadBalancer", clusterIP: "None" }), /clusterIP is None/],
  [{ ...service({}), metadata: { name: "A.b" } }, /invalid name/],
  [{ apiVersion: "policy/v1", kind: "PodDisruptionBudget", spec: { minAvailable: 1, maxUnavailable: 0 } }, /exclude/],
  [{ apiVersion: "policy/v1beta1", kind: "PodDisruptionBudget" }, /^error.*use policy\/v1\./],
  [{ apiVersion: "v1", kind: "Configmap" }, /"ConfigMap"/],
  [{ apiVersion: "v1", kind: "Secret", data: { a: "hunter2" } }, /data.a is a string, but not base64/],
  [{ apiVersion: "cert-manager.io/v1", kind: "Issuer" }, /^warning/],
])("finds one fault in broken object %#", (object, expected) => {
  expect(found(object)).toEqual([expect.stringMatching(expected)]);
});

it.each([
  deployment({
    env: null,
    resources: { limits: { cpu: 0.1, memory: "1Gi" }, requests: { cpu: "100m", memory: "1024Mi" } },
  }),
  deployment({ readinessProbe: { exec: null, httpGet: { port: "http" } } }, { app: "a", "example.com/b": "" }),
  service({ type: "NodePort", ports: [{ port: 80, nodePort: 30080, targetPort: "http" }] }),
  {
    apiVersion: "apiextensions.k8s.io/v1",
    kind: "CustomResourceDefinition",
    spec: { versions: [{ schema: { openAPIV3Schema: { "x-kubernetes-preserve-unknown-fields": true } } }] },
  },
])("passes harmless object %#", (object) => {
  expect(found(object)).toEqual([]);
});
