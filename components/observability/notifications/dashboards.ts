// Which dashboard an alert opens: the first in the list that fits its labels.
import { FLEET_DASHBOARD_UID, SERVICE_DASHBOARD_UID } from "../../contracts/data-sources";
import { MONITORING_NAMESPACE } from "../../contracts/kubernetes";
import { collects } from "../../contracts/signals";
import type { NotificationsSite } from "./options";

export interface Destination {
  uid: string;
  /** The pattern that each of these labels must match. */
  when: Record<string, string>;
  /** The label that gives each variable its value, if the alert has it. In a fleet, every link also chooses a cluster. */
  variables?: Record<string, string>;
  /** Whether Grafana has the dashboard. Default: true. */
  isShipped?: boolean;
}

const ANY = ".+";
const namespace = "namespace";

/** The uids of kube-prometheus-stack's dashboards. */
const UPSTREAM = {
  apiServer: "09ec8aa1e996d6ffcd6817bbaff4db1b",
  cluster: "efa86fd1d0c121a26444b636a3f509a8",
  kubelet: "3138fa155d5915769fbded898ac09fd9",
  machine: "7d57716318ee0dddbac5a7f451fb7753",
  machines: "3e97d1d02672cdd0861f4c97c64f89b2",
  namespace: "85a562078cdf77779eaa1add43ccec1e",
  node: "200ac8fdbfbb74b39aff88118e4d1c2c",
  pod: "6581e46e4e5c7ba40a07646395ef7b23",
  volume: "919b92a8e8041bd567af9edab12c840c",
  workload: "a164a7f0339f99e89cea5cb47e9be617",
};

const ours = (name: string): string => `eks-observability-${name}`;

/** What has a dashboard of its own. A hub has those of every part that a spoke can turn on. */
function subjects(site: NotificationsSite): Destination[] {
  const isInFleet = Boolean(site.hub ?? site.spoke);
  return [
    { uid: ours("slos"), when: { slo: ANY }, variables: { namespace, slo: "slo" } },
    // Prometheus's own alerts have its namespace and job, which are not the culprit's.
    { uid: ours("cardinality"), when: { alertname: "Prometheus(Series|Memory|ScrapeSampleLimit).*" } },
    {
      uid: ours("cardinality"),
      when: { alertname: ".*SampleLimit.*|OtlpDeltaLimitHit" },
      variables: { namespace, job: "job" },
    },
    {
      uid: ours("probes"),
      when: { alertname: "Probe[A-Z].*" },
      variables: { probe: "probe" },
      isShipped: isInFleet || site.probes.length > 0,
    },
    { uid: ours("aws"), when: { alertname: "Aws[A-Z].*" }, isShipped: isInFleet || site.awsMetrics !== undefined },
    { uid: FLEET_DASHBOARD_UID, when: { alertname: "(Fleet|Hub|Spoke)[A-Z].*" }, isShipped: isInFleet },
    {
      uid: ours("fargate"),
      when: { alertname: "FargatePod.*" },
      variables: { namespace, pod: "pod" },
      isShipped: isInFleet || site.fargate,
    },
    { uid: ours("jobs"), when: { alertname: "Kube(Job|CronJob|Hpa).*" }, variables: { namespace } },
  ];
}

/** The cluster and its objects. These come before the stack's health, since their exporters lend them its namespace. */
const OBJECTS: Destination[] = [
  { uid: UPSTREAM.machine, when: { alertname: "Node[A-Z].*", instance: ANY }, variables: { instance: "instance" } },
  { uid: UPSTREAM.node, when: { alertname: "(Kube)?Node[A-Z].*", node: ANY }, variables: { node: "node" } },
  { uid: UPSTREAM.machines, when: { alertname: "(Kube)?Node[A-Z].*" } },
  { uid: UPSTREAM.kubelet, when: { alertname: "Kubelet.*" }, variables: { instance: "instance" } },
  { uid: UPSTREAM.apiServer, when: { alertname: "Kube(API|AggregatedAPI|Client).*" } },
  {
    uid: UPSTREAM.volume,
    when: { namespace: ANY, persistentvolumeclaim: ANY },
    variables: { namespace, volume: "persistentvolumeclaim" },
  },
  ...["deployment", "statefulset", "daemonset"].map((kind) => ({
    uid: UPSTREAM.workload,
    when: { namespace: ANY, [kind]: ANY },
    variables: { namespace, workload: kind },
  })),
  {
    uid: UPSTREAM.pod,
    when: { alertname: "(KubePod|KubeContainer|CPUThrottling).*", namespace: ANY, pod: ANY },
    variables: { namespace, pod: "pod" },
  },
];

/** For any other alert, such as a team's own, from the narrowest thing that it names to the widest. */
function applications(site: NotificationsSite): Destination[] {
  return [
    { uid: ours("stack-health"), when: { namespace: MONITORING_NAMESPACE } },
    {
      uid: SERVICE_DASHBOARD_UID,
      when: { service: ANY },
      variables: { namespace, service: "service" },
      isShipped: collects(site, "traces"),
    },
    { uid: UPSTREAM.pod, when: { namespace: ANY, pod: ANY }, variables: { namespace, pod: "pod" } },
    { uid: ours("logs"), when: { app: ANY }, variables: { namespace, app: "app" }, isShipped: collects(site, "logs") },
    { uid: UPSTREAM.namespace, when: { namespace: ANY }, variables: { namespace } },
  ];
}

/** The dashboards that this stack's alerts open, in order. The last fits every alert. */
export function destinations(site: NotificationsSite, hasUpstream: boolean): Destination[] {
  const upstream: string[] = Object.values(UPSTREAM);
  const last = { uid: hasUpstream ? UPSTREAM.cluster : ours("stack-health"), when: {} };
  const specific = [...subjects(site), ...OBJECTS, ...applications(site)];
  return [
    ...specific.filter(({ uid, isShipped = true }) => isShipped && (hasUpstream || !upstream.includes(uid))),
    last,
  ];
}
