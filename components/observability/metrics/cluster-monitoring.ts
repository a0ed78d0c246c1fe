import type { Values } from "../../../lib/values";
import { PRICE_LABELS } from "../../contracts/cost";
import { COMPUTE_TYPE_LABEL, resources, WITH_PRIORITY } from "../../contracts/kubernetes";
import { HELPER } from "../../contracts/sizes";
import { controlPlaneValues } from "./control-plane";
import { clusterSampleLimit } from "./limits";
import type { MetricsSite } from "./options";
import { FOOTPRINTS, KUBE_STATE_METRICS_SIZES } from "./sizes";

/** The parts of kube-prometheus-stack that watch the cluster itself: the operator, the exporters and their targets. */
export function clusterMonitoringValues(site: MetricsSite): Values {
  const { size } = site;
  const limit = { sampleLimit: clusterSampleLimit(site) };
  return {
    kubeApiServer: { serviceMonitor: limit },
    kubelet: { serviceMonitor: limit },
    // EKS hides it. Turning it off also removes its alerts, which would fire for ever.
    kubeEtcd: { enabled: false },
    ...controlPlaneValues(site),
    // kubeadm, and so kind, binds the control plane and kube-proxy to localhost.
    ...(!site.eks && { kubeProxy: { enabled: false } }),
    nodeExporter: { operatingSystems: { aix: { enabled: false }, darwin: { enabled: false } } },
    prometheusOperator: {
      resources: resources(FOOTPRINTS.operator),
      prometheusConfigReloader: { resources: resources(HELPER) },
      admissionWebhooks: { patch: { resources: resources(HELPER) } },
    },
    "kube-state-metrics": {
      resources: resources(KUBE_STATE_METRICS_SIZES[size]),
      ...WITH_PRIORITY,
      prometheus: { monitor: limit },
      // To count Secrets, it would be allowed to read every one in the cluster.
      collectorsExclude: ["secrets"],
      metricLabelsAllowlist: [`nodes=[${[COMPUTE_TYPE_LABEL, ...Object.values(PRICE_LABELS)].join()}]`],
      metricAnnotationsAllowList: ["pods=[CapacityProvisioned]"],
    },
    // Its default affinity keeps it off Fargate, and any affinity set here would replace that.
    "prometheus-node-exporter": {
      resources: resources(FOOTPRINTS.nodeExporter),
      priorityClassName: "system-node-critical",
    },
  };
}
