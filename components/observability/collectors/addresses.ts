import { monitoringAddress } from "../../support/kubernetes";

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
};

export const PEERS_SERVICE = "otel-gateway-peers";

/** For the replicas alone: a headless Service, whose name resolves to each one that is ready. */
export const GATEWAY_PEERS = monitoringAddress(PEERS_SERVICE, 4320);
