import { FOOTPRINTS, SIZES } from "../../sizes";
import { COMPUTE_TYPE_LABEL, resources } from "../../support/kubernetes";
import type { Values } from "../../support/values";
import { onEks } from "../parts";
import type { Site } from "../site";
import { clusterSampleLimit } from "./limits";

/** The parts of kube-prometheus-stack that watch the cluster itself: the operator, the exporters and their targets. */
export function clusterMonitoringValues(site: Site): Values {
  const { size } = site;
  const limit = { sampleLimit: clusterSampleLimit(site) };
  return {
    kubeApiServer: { serviceMonitor: limit },
    kubelet: { serviceMonitor: limit },
    // EKS hides these three. Turning them off also removes their alerts, which would fire for ever.
    kubeEtcd: { enabled: false },
    kubeScheduler: { enabled: false },
    kubeControllerManager: { enabled: false },
    // kubeadm, and so kind, binds those three and kube-proxy to localhost.
    ...(!onEks(site) && { kubeProxy: { enabled: false } }),
    nodeExporter: { operatingSystems: { aix: { enabled: false }, darwin: { enabled: false } } },
    prometheusOperator: {
      resources: resources(FOOTPRINTS.operator),
      prometheusConfigReloader: { resources: resources(FOOTPRINTS.helper) },
      admissionWebhooks: { patch: { resources: resources(FOOTPRINTS.helper) } },
    },
    "kube-state-metrics": {
      resources: resources(SIZES[size].kubeStateMetrics),
      prometheus: { monitor: limit },
      metricLabelsAllowlist: [`nodes=[${COMPUTE_TYPE_LABEL}]`],
      metricAnnotationsAllowList: ["pods=[CapacityProvisioned]"],
    },
    // Its default affinity keeps it off Fargate, and any affinity set here would replace that.
    "prometheus-node-exporter": {
      resources: resources(FOOTPRINTS.nodeExporter),
      priorityClassName: "system-node-critical",
    },
  };
}
