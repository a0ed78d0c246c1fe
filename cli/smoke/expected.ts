import { GATEWAY } from "../../components/observability/collectors/addresses";
import { GRAFANA_SERVICE } from "../../components/observability/grafana/grafana";
import { lokiAddresses } from "../../components/observability/logs/addresses";
import { tenantNames } from "../../components/observability/logs/tenants";
import { ALERTMANAGER, prometheusReplicas } from "../../components/observability/metrics/addresses";
import { tempoAddresses } from "../../components/observability/traces/addresses";
import { SIZES } from "../../components/sizes";
import { type Address, monitoringAddress } from "../../components/support/kubernetes";
import { loadSettings } from "../../infra/settings/load";
import { readStackFile } from "../files/stack-file";
import { findStackFile } from "../files/stack-location";
import type { Expected, Target } from "./types";

export type Addresses = Record<Target, Address[]>;

/** What a stack's settings say is running, and where. */
export function expectedOf(stack: string, file = findStackFile(stack)): { expected: Expected; addresses: Addresses } {
  const { environment, size, fargate, logs = {}, traces = {} } = loadSettings(readStackFile(file), stack, file);
  const tracePercentage = traces.sampling?.mode === "percentage" ? traces.sampling.percentage : undefined;
  return {
    expected: { environment, fargate: fargate.profiles.length > 0, tenants: tenantNames({ logs }), tracePercentage },
    addresses: {
      gateway: [GATEWAY.otlpHttp],
      prometheus: prometheusReplicas(size),
      alertmanager: [ALERTMANAGER],
      loki: [lokiAddresses(logs.mode ?? SIZES[size].loki.mode).query],
      tempo: [tempoAddresses({ traces }).query],
      grafana: [monitoringAddress(GRAFANA_SERVICE.name, GRAFANA_SERVICE.port)],
    },
  };
}
