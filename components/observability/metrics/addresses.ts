import { type Size, SIZES } from "../../sizes";
import { type Address, monitoringAddress } from "../../support/kubernetes";

const PREFIX = "kube-prometheus-stack";

/** For readers. It keeps each client on one replica, because two replicas never hold quite the same samples. */
export const PROMETHEUS = monitoringAddress(`${PREFIX}-prometheus`, 9090);
export const ALERTMANAGER = monitoringAddress(`${PREFIX}-alertmanager`, 9093);
export const PUSHGATEWAY = monitoringAddress("pushgateway", 9091);

function replicas(kind: "prometheus" | "alertmanager", size: Size, port: number): Address[] {
  return Array.from({ length: SIZES[size][kind].replicas }, (_, index) =>
    monitoringAddress(`${kind}-${PREFIX}-${kind}-${index}.${kind}-operated`, port),
  );
}

/** For writers, which must send to each: behind the Service, every replica would get only a share. */
export const prometheusReplicas = (size: Size): Address[] => replicas("prometheus", size, PROMETHEUS.port);

/** Alertmanager's replicas share silences and notifications, but not alerts: send each alert to all of them. */
export const alertmanagerReplicas = (size: Size): Address[] => replicas("alertmanager", size, ALERTMANAGER.port);
