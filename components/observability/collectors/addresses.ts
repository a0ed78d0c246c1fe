import { monitoringAddress } from "../../support/kubernetes";

export const GATEWAY = {
  otlpGrpc: monitoringAddress("otel-gateway", 4317),
  otlpHttp: monitoringAddress("otel-gateway", 4318),
  /** For fargate-logs alone: raw container lines, which are parsed as the agent parses them. */
  containerLogs: monitoringAddress("otel-gateway", 4319),
};
