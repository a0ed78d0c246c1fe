import { type Address, monitoringAddress } from "./kubernetes";

export const GATEWAY = {
  otlpGrpc: monitoringAddress("otel-gateway", 4317),
  otlpHttp: monitoringAddress("otel-gateway", 4318),
  jaegerGrpc: monitoringAddress("otel-gateway", 14250),
  jaegerHttp: monitoringAddress("otel-gateway", 14268),
  /** UDP. */
  jaegerCompact: monitoringAddress("otel-gateway", 6831),
  /** UDP, as the Node.js client sends it. */
  jaegerBinary: monitoringAddress("otel-gateway", 6832),
  zipkin: monitoringAddress("otel-gateway", 9411),
  /** For fargate-logs alone: raw container lines, which are parsed as the agent parses them. */
  containerLogs: monitoringAddress("otel-gateway", 4319),
  /** For the agents alone: lines that are parsed and masked already, on their way to `logs.export`. */
  logCopies: monitoringAddress("otel-gateway", 4321),
};

export const PEERS_SERVICE = "otel-gateway-peers";

/** For the replicas alone: a headless Service, whose name resolves to each one that is ready. */
export const GATEWAY_PEERS = monitoringAddress(PEERS_SERVICE, 4320);

/** For readers. It keeps each client on one replica, because two replicas never hold quite the same samples. */
export const PROMETHEUS = monitoringAddress("kube-prometheus-stack-prometheus", 9090);
/** The operator adds this external label, and takes it off alerts so that a pair's alerts are equal. */
export const OPERATOR_REPLICA_LABEL = "prometheus_replica";
/** With `metrics.longTerm`: the whole period, with the replicas merged. */
export const THANOS_QUERY = monitoringAddress("thanos-query", 10902);
export const ALERTMANAGER = monitoringAddress("kube-prometheus-stack-alertmanager", 9093);
export const PUSHGATEWAY = monitoringAddress("pushgateway", 9091);
export const GRAFANA_SERVICE = { name: "kube-prometheus-stack-grafana", port: 80 };

/** The pods that the operator makes, each by its own name. */
export function operatedReplicas(kind: "prometheus" | "alertmanager", replicas: number): Address[] {
  const { port } = kind === "prometheus" ? PROMETHEUS : ALERTMANAGER;
  return Array.from({ length: replicas }, (_, index) =>
    monitoringAddress(`${kind}-kube-prometheus-stack-${kind}-${index}.${kind}-operated`, port),
  );
}

/** The addresses that follow a stack's size and modes. */
export interface StoreAddresses {
  /** A writer must send to each: behind the Service, every replica would get only a share. */
  prometheusReplicas: Address[];
  /** They share silences and notifications, but not alerts: send each alert to all of them. */
  alertmanagerReplicas: Address[];
  loki: { write: Address; query: Address };
  tempo: { otlp: Address; query: Address };
}

/** The Secret that holds the login of Grafana's admin. */
export const GRAFANA_SECRET = { name: "grafana-admin", userKey: "admin-user", passwordKey: "admin-password" };
