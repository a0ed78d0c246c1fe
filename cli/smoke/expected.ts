import { GATEWAY } from "../../components/observability/collectors/addresses";
import { GRAFANA_SERVICE } from "../../components/observability/grafana/grafana";
import { lokiAddresses } from "../../components/observability/logs/addresses";
import { tenantNames } from "../../components/observability/logs/tenants";
import { ALERTMANAGER, prometheusReplicas } from "../../components/observability/metrics/addresses";
import { installs, isOn, type Parts, type Signal } from "../../components/observability/parts";
import { tempoAddresses } from "../../components/observability/traces/addresses";
import { SIZES } from "../../components/sizes";
import { type Address, monitoringAddress } from "../../components/support/kubernetes";
import { loadSettings } from "../../infra/settings/load";
import { readStackFile } from "../files/stack-file";
import { findStackFile } from "../files/stack-location";
import type { Expected, Target } from "./types";

export type Addresses = Record<Target, Address[]>;

function partsOff(parts: Parts): Expected["off"] {
  const why = (signal: Signal): string | undefined =>
    isOn(parts, signal) ? undefined : `The stack has no ${signal}: ${signal}.enabled is false.`;
  const adapter = installs(parts, "metricsAdapter")
    ? undefined
    : (why("metrics") ?? "The stack has no metrics adapter: install.metricsAdapter is false.");
  const off = {
    prometheus: why("metrics"),
    alertmanager: why("metrics"),
    loki: why("logs"),
    tempo: why("traces"),
    adapter,
  };
  return Object.values(off).some(Boolean) ? off : undefined;
}

/** What a stack's settings say is running, and where. */
export function expectedOf(stack: string, file = findStackFile(stack)): { expected: Expected; addresses: Addresses } {
  const settings = loadSettings(readStackFile(file), stack, file);
  const { environment, size, local, onFargate: fargate, logs = {}, traces = {} } = settings;
  const tracePercentage = traces.sampling?.mode === "percentage" ? traces.sampling.percentage : undefined;
  return {
    expected: {
      environment,
      fargate,
      tenants: tenantNames({ logs }),
      tracePercentage,
      off: partsOff(settings),
      context: local?.context,
    },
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
