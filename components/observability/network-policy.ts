import type * as k8s from "@pulumi/kubernetes";
import { MONITORING_NAMESPACE } from "../support/kubernetes";

/** None of these has authentication of its own: Loki's tenant header only says whose logs to use. */
const STORES = ["loki", "tempo", "prometheus", "alertmanager"];

/** Admits only the stack's own pods to the stores. A port-forward is not affected. */
export const STORES_NETWORK_POLICY: k8s.networking.v1.NetworkPolicyArgs = {
  metadata: { name: "stores", namespace: MONITORING_NAMESPACE },
  spec: {
    podSelector: { matchExpressions: [{ key: "app.kubernetes.io/name", operator: "In", values: STORES }] },
    policyTypes: ["Ingress"],
    ingress: [
      { from: [{ namespaceSelector: { matchLabels: { "kubernetes.io/metadata.name": MONITORING_NAMESPACE } } }] },
    ],
  },
};
