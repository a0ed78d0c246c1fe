import { DEFAULT_PROFILES } from "../../components/aws/fargate-selectors";
import type { ClusterCredentials } from "../../components/aws/kubeconfig";
import { unheard } from "../../components/observability/notifications/audience";
import { KAFKA_MISSING } from "../../components/observability/traces/options";
import { SIZES } from "../../components/sizes";
import { retentionProblem } from "../../components/workloads/slo/problems";
import { givenStorageClass } from "./adoption";
import { assumptions } from "./applicability";
import { demoConflicts, demoWarnings } from "./demo";
import { certificateConflicts } from "./grafana";
import type { Problem } from "./problems";
import type { StatedSettings } from "./schema";

type Stated<Key extends keyof StatedSettings> = NonNullable<StatedSettings[Key]>;

/** What the program deploys: the stated settings over the defaults of their size. */
export interface Settings extends StatedSettings {
  /** Empty for a local stack. */
  region: string;
  credentials: ClusterCredentials;
  size: Stated<"size">;
  environment: string;
  protect: boolean;
  network: Stated<"network"> & Required<Pick<Stated<"network">, "zones">>;
  cluster: Stated<"cluster">;
  nodes: Required<Stated<"nodes">>;
  storage: Required<Stated<"storage">>;
  fargate: Required<Pick<Stated<"fargate">, "profiles">> & Stated<"fargate">;
  install: Stated<"install"> & { ebsDriver: boolean };
  /** Whether the stack makes node groups. In a cluster that it was given, it does so only when `nodes` is stated. */
  makesNodes: boolean;
  /** Whether any pod can run on Fargate, by the stack's profiles or the cluster's own. */
  onFargate: boolean;
  tags: Record<string, string>;
}

const zoneCount = (zones: number | string[]): number => (typeof zones === "number" ? zones : zones.length);

export function withDefaults(
  stated: StatedSettings,
  stack: string,
  aws: Pick<Settings, "region" | "credentials">,
): Settings {
  const { existing, local, size = local ? "laptop" : "small", environment = stack.replace(/^[._-]+/, "") } = stated;
  const sizing = SIZES[size];
  const network = { zones: sizing.zones, natGateways: sizing.natGateways, ...stated.network };
  const makesCluster = !local && !existing?.cluster;
  // A cluster that was given may have an autoscaler, and two would fight.
  const nodes = { ...sizing.nodes, autoscaler: makesCluster && sizing.nodes.autoscaler, ...stated.nodes };
  const fargate = { profiles: makesCluster ? DEFAULT_PROFILES : [], ...stated.fargate };
  const install = { ebsDriver: makesCluster, ...stated.install };
  const storageClass = givenStorageClass({ existing, local, install });
  const zones = existing?.network?.privateSubnets.length ?? zoneCount(network.zones);
  return {
    ...stated,
    ...aws,
    size,
    environment,
    protect: stated.protect ?? (size === "large" || /^prod(uction)?$/i.test(stack)),
    network,
    cluster: stated.cluster ?? {},
    nodes: { ...nodes, maxPerZone: stated.nodes?.maxPerZone ?? Math.max(nodes.maxPerZone, nodes.minPerZone) },
    storage: { zones: stated.storage?.zones ?? Math.min(sizing.storageZones, zones) },
    fargate,
    install,
    makesNodes: makesCluster || Object.keys(stated.nodes ?? {}).some((key) => key !== "autoscaler") || nodes.autoscaler,
    onFargate: fargate.profiles.length > 0 || Boolean(existing?.cluster?.fargate),
    // To name a Deployment in an autoscaler's settings is to say that it is there.
    external: {
      ...stated.external,
      ...(storageClass && { storageClasses: [...(stated.external?.storageClasses ?? []), storageClass] }),
      deployments: [
        ...(stated.external?.deployments ?? []),
        ...(stated.autoscalers ?? []).map(({ namespace, deployment }) => `${namespace}/${deployment}`),
      ],
    },
    tags: { ...stated.tags, "eks-observability/environment": environment },
  };
}

/** Mistakes between settings that are each valid alone. `needs` lists the keys that must be valid for one to be judged. */
export function* conflicts(settings: Settings): Generator<Problem & { needs: string[] }> {
  const { region, network, nodes, storage, traces, retention, slos, grafana } = settings;
  yield* demoConflicts(settings);
  yield* certificateConflicts(grafana, region);
  if (traces?.mode === "distributed" && !traces.kafka)
    yield { needs: [], path: ["traces", "mode"], message: KAFKA_MISSING };
  const tooShort = slos?.length && retention?.metrics && retentionProblem(retention.metrics);
  if (tooShort) yield { needs: [], path: ["retention", "metrics"], message: tooShort };
  if (nodes.maxPerZone < nodes.minPerZone) {
    yield {
      needs: ["size"],
      path: ["nodes", "maxPerZone"],
      message: `is below nodes.minPerZone, ${nodes.minPerZone}. Raise it, or lower the minimum.`,
    };
  }
  const subnets = settings.existing?.network?.privateSubnets;
  const zones = subnets?.length ?? zoneCount(network.zones);
  if (storage.zones > zones) {
    const message = `is more than the network's ${zones} zones. Lower it, or ${subnets ? "list more subnets" : "raise network.zones"}.`;
    yield { needs: ["size", "network", "existing"], path: ["storage", "zones"], message };
  }
  for (const [index, zone] of (Array.isArray(network.zones) ? network.zones : []).entries()) {
    if (zone.slice(0, -1) === region) continue;
    yield {
      needs: ["aws:region"],
      path: ["network", "zones", index],
      message: `is not a zone of ${region}. Write one such as ${region}a.`,
    };
  }
}

/** Settings that are valid but do nothing. */
export function* warnings(settings: Settings): Generator<string> {
  const { helmValues, nodes, fargate, traces, size, environment, protect } = settings;
  const { alertmanager } = (helmValues?.["kube-prometheus-stack"] ?? {}) as { alertmanager?: { config?: unknown } };
  const production = protect || size === "large" || /^prod(uction)?$/i.test(environment);
  yield* unheard(
    settings.notifications ?? {},
    production && !alertmanager?.config && settings.metrics?.enabled !== false,
  );
  if (traces?.kafka && traces.mode !== "distributed")
    yield "traces.kafka has no effect unless traces.mode is distributed.";
  if (fargate.cloudWatchLogs?.enabled && fargate.profiles.length === 0)
    yield "fargate.cloudWatchLogs has no effect while fargate.profiles is empty.";
  yield* demoWarnings(settings);
  yield* assumptions(settings);
  if (helmValues?.["cluster-autoscaler"] && !nodes.autoscaler)
    yield "helmValues.cluster-autoscaler has no effect while nodes.autoscaler is false.";
  if (helmValues?.["fargate-logs"] && !settings.onFargate)
    yield "helmValues.fargate-logs has no effect while fargate.profiles is empty.";
}
