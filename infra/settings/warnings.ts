import { selectorMatches } from "../../components/aws/fargate-selectors";
import { FORWARDED_GRAFANA, hasGrafanaAddress } from "../../components/contracts/grafana-address";
import { isProduction, soundsLikeProduction, tierOf } from "../../components/contracts/tier";
import { shortQueues } from "../../components/observability/collectors/logs/delivery";
import { isManagedPrometheus } from "../../components/observability/grafana/managed-prometheus";
import { unheard } from "../../components/observability/notifications/audience";
import { ifResolved, inputAt } from "../../components/support/outputs";
import { DEMO_APPS, DEMO_NAMESPACE, demoLabels } from "../../components/workloads/demo/placement";
import { retentionProblem } from "../../components/workloads/slo/problems";
import { manualPage } from "../../lib/package";
import { DEFAULT_EXISTING_CLASS } from "./adoption";
import { awsDoubts } from "./aws-limits";
import { clearTextWarnings } from "./clear-text";
import { fleetWarnings } from "./fleet";
import { givenStorageClass, type Settings } from "./resolve";

function* demoWarnings({ demo, fargate, metrics, retention }: Settings): Generator<string> {
  if (!demo.enabled) return;
  for (const { name, selectors } of fargate.profiles) {
    const taken = [DEMO_APPS.backend, DEMO_APPS.traffic].filter((app) =>
      ifResolved(selectors)?.some((selector) => selectorMatches(selector, DEMO_NAMESPACE, demoLabels(app))),
    );
    if (taken.length > 0)
      yield `The Fargate profile "${name}" also takes ${taken.join(" and ")}, at a cost. Narrow it to keep the demo's pods on EC2.`;
  }
  if (!metrics.annotatedPods)
    yield "The demo is not scraped, and cannot scale on its request rate, while metrics.annotatedPods is false.";
  const period = ifResolved(retention.metrics);
  if (period && retentionProblem(period)) yield "The demo has no SLO while retention.metrics is under 1d.";
}

/** What the stack counts on, and cannot see before it is deployed. */
function* assumptions({ existing, local, install, fargate, compute }: Settings): Generator<string> {
  if (compute)
    yield (
      "The stack's NetworkPolicy may not be enforced, and any pod could then read and write the stores. " +
      (compute === "auto-mode"
        ? 'Auto Mode enforces none until the ConfigMap kube-system/amazon-vpc-cni has enable-network-policy-controller: "true".'
        : "Make sure that the cluster's VPC CNI has enableNetworkPolicy, or that another plugin enforces policies.")
    );
  if (existing?.cluster && fargate.cloudWatchLogs.enabled && fargate.profiles.length > 0)
    yield (
      "fargate.cloudWatchLogs creates the namespace aws-observability, so the first up with it fails if existing.cluster " +
      "has Fargate logging already. In that case, turn it off."
    );
  if (local || install.ebsDriver || compute === "auto-mode") return;
  if (!existing?.cluster)
    yield "install.ebsDriver is false on a cluster that this stack makes. Volumes stay Pending until you install the driver.";
  else if (!existing.cluster.storageClass)
    yield `existing.cluster.storageClass is not set, so the cluster must have a class named ${DEFAULT_EXISTING_CLASS}.`;
}

function* unstatedTier({ tier, environment }: Settings, stack: string): Generator<string> {
  const name = [stack, environment].find(soundsLikeProduction);
  if (name && !tierOf(stack, tier))
    yield (
      `"${name}" sounds like production, but tier is not set, so the stack gets the policy's default limits. ` +
      "Set eks-observability:tier to prod, or to dev or staging if it is not."
    );
}

/** What production needs before someone is on call for it. */
function* onCallWarnings(settings: Settings): Generator<string> {
  const { receivers, deadMansSwitch } = settings.notifications;
  if (!deadMansSwitch)
    yield `notifications.deadMansSwitch is not set, so nobody will be told if alerting itself stops. Set it: see ${manualPage("notifications")}.`;
  if (receivers.length > 0 && !hasGrafanaAddress(settings))
    yield (
      `Grafana has no address, so the links in notifications lead to ${FORWARDED_GRAFANA} and open only during a port-forward. ` +
      (settings.spoke
        ? "Give the hub's Grafana an address, and copy the hub's output to spoke.hub again."
        : "Set grafana.loadBalancer.hostname, or grafana.url if you expose Grafana yourself.")
    );
}

/** Settings that are valid, but do nothing or are unwise. */
export function* warnings(settings: Settings, stack = settings.environment): Generator<string> {
  const { helmValues, nodes, fargate, traces, size, environment, protect, tier } = settings;
  const hasOwnRouting = inputAt(helmValues, ["kube-prometheus-stack", "alertmanager", "config"]);
  const production = isProduction(environment, tier, protect || size === "large");
  yield* unstatedTier(settings, stack);
  if (nodes.spot === true && (production || tierOf(stack, tier) === "prod"))
    yield (
      "nodes.spot is true in production: AWS can take back the stores' nodes at any time, and alerting stops with them. " +
      "Set it to false, and use Spot in nodes.groups."
    );
  const pagesPeople = production && !hasOwnRouting && settings.metrics.enabled;
  yield* unheard(settings.notifications, pagesPeople);
  if (pagesPeople) yield* onCallWarnings(settings);
  if (traces.kafka && traces.mode !== "distributed")
    yield "traces.kafka has no effect unless traces.mode is distributed.";
  if (fargate.cloudWatchLogs.enabled && fargate.profiles.length === 0)
    yield "fargate.cloudWatchLogs has no effect while fargate.profiles is empty.";
  if (settings.kmsKeyArn && givenStorageClass(settings))
    yield "kmsKeyArn does not reach the volumes, whose class this stack does not make. Name the key in that class.";
  if (settings.logs.enabled) yield* shortQueues(settings);
  yield* clearTextWarnings(settings);
  yield* fleetWarnings(settings);
  if (settings.mirrors?.images && settings.grafana.dataSources.some(isManagedPrometheus))
    yield "Amazon Managed Prometheus needs a plugin from grafana.com, which a stack with mirrors.images does not fetch. Add it to Grafana's image.";
  yield* demoWarnings(settings);
  yield* assumptions(settings);
  for (const { text } of awsDoubts(settings)) yield text;
  if (helmValues?.["cluster-autoscaler"] && !nodes.autoscaler)
    yield "helmValues.cluster-autoscaler has no effect while nodes.autoscaler is false.";
  if (helmValues?.thanos && !settings.metrics.longTerm)
    yield "helmValues.thanos has no effect while metrics.longTerm is not set.";
  if (helmValues?.["fargate-logs"] && !settings.onFargate)
    yield "helmValues.fargate-logs has no effect while fargate.profiles is empty.";
}
