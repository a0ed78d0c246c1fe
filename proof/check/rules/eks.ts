import { DEFAULT_KUBERNETES_VERSION } from "../../../components/aws/cluster";
import { regionFacts, ZONES_WITHOUT_EKS } from "../../../components/aws/regions";
import { addressWarnings } from "../../../infra/settings/addresses";
import { offeringWarnings } from "../../../infra/settings/offerings";
import type { Settings } from "../../../infra/settings/resolve";
import { andOthers } from "../../../lib/wording";
import { groupBy } from "../../../lib/lists";
import { mapAt, mapsAt, mapsIn, read, textAt } from "../../../lib/tree";
import { isNoLongerOffered } from "../../cost/control-plane";
import { faultAndFix } from "../../part-api/check/findings";
import { type Check, error, type Problem, type Stated, warning } from "../../part-api/check/rule";
import { rulesIn } from "../../part-api/rendered/configs";
import type { StackObject } from "../../part-api/rendered/objects";
import { containersOf } from "../../part-api/rendered/pods";
import type { RenderedStack } from "../../part-api/rendered/stack";
import { ofType } from "../../recording/types";

/** The parts of the control plane that run in AWS's account, by the chart value that turns each off. */
const HIDDEN = [
  { part: "the scheduler", value: "kubeScheduler", name: /^(.*-)?kube-scheduler$/ },
  { part: "the controller manager", value: "kubeControllerManager", name: /^(.*-)?kube-controller-manager$/ },
  { part: "etcd", value: "kubeEtcd", name: /^(.*-)?kube-etcd$/ },
];

const EKS_ROUTE = "metrics.eks.amazonaws.com";

/** What is scraped or queried, and the names by which it picks its targets. */
interface Aim {
  object: StackObject;
  names: string[];
}

function* scrapes(stack: RenderedStack): Generator<Aim & { viaEks: boolean }> {
  const aim = (object: StackObject, spec: unknown, names: unknown[]): Aim & { viaEks: boolean } => ({
    object,
    names: names.map(String),
    viaEks: JSON.stringify(spec ?? "").includes(EKS_ROUTE),
  });
  for (const object of stack.ofKind("ServiceMonitor", "PodMonitor")) {
    const { spec } = object.body;
    const labels = mapAt(spec, ["selector", "matchLabels"]);
    if (stack.selectPods(read(spec, ["selector"])).length > 0) continue;
    yield aim(object, spec, [...Object.values(labels), labels.component === "etcd" ? "kube-etcd" : ""]);
  }
  for (const object of stack.ofKind("ScrapeConfig"))
    yield aim(object, object.body.spec, [object.name, textAt(object.body, ["spec", "jobName"])]);
  for (const file of stack.files) {
    if (!file.text.includes("job_name")) continue;
    for (const [, job] of mapsIn(file.value)) {
      if (!job.job_name) continue;
      const kept = mapsAt(job, ["relabel_configs"]).flatMap((rule) =>
        rule.action === "keep" ? String(rule.regex).split(";") : [],
      );
      yield aim(file.owner, job, [job.job_name, ...kept]);
    }
  }
}

function* controlPlaneProblems(stack: RenderedStack): Generator<Problem> {
  const scraped = [...scrapes(stack)];
  const rules = stack.ofKind("PrometheusRule").map((object): Aim => {
    const expressions = rulesIn(object.body.spec).map((rule) => textAt(rule, ["expr"]));
    const jobs = [...expressions.join("\n").matchAll(/\bjob\s*=~?\s*"([^"]*)"/g)];
    return { object, names: jobs.map(([, job]) => String(job)) };
  });
  for (const { part, value, name } of HIDDEN) {
    const isAimed = ({ names }: Aim): boolean => names.some((item) => name.test(item));
    // EKS's own metrics endpoint serves all of these but etcd, whatever the scrape job is called.
    const served = value !== "kubeEtcd" && scraped.some(({ viaEks }) => viaEks);
    const aims = [...scraped.filter(({ viaEks }) => !viaEks), ...(served ? [] : rules)].filter(isAimed);
    if (!aims[0]) continue;
    const { object, names } = aims[0];
    const release = stack.releases.find(({ urn, chart }) => urn === object.urn && chart === "kube-prometheus-stack");
    const isCharts = release && object.kind !== "Secret" && read(release.values, [value, "enabled"]) !== false;
    const job = names.find((item) => name.test(item));
    const fix = isCharts
      ? `Set ${value}.enabled to false in the values of ${release.name}.`
      : `Remove the job ${job}, and the rules that read it.`;
    yield error(
      object,
      `It monitors ${part} as ${job}, which EKS hides, so it gets no data and alerts on its absence never stop.${andOthers(groupBy(aims, ({ object }) => object.kind + object.name).size)}`,
      `${fix}${value === "kubeEtcd" ? "" : ` EKS serves these metrics through the API group ${EKS_ROUTE}.`}`,
    );
  }
}

const isSettings = (stated: Stated): stated is Stated & Settings => "makesNodes" in stated;

/** Zones, instance types and addresses that the settings ask for, and that AWS does not seem to have. */
function* offeringProblems(settings: Settings, { plan }: RenderedStack): Generator<Problem> {
  for (const text of [...offeringWarnings(settings), ...addressWarnings(settings)]) {
    const [cause, fix] = faultAndFix("The setting", text);
    yield warning(`Stack ${plan.stack}`, `${cause}.`, fix);
  }
}

/** For a program without our settings. A zone's name differs between accounts, so this goes by the usual one. */
function* zoneProblems({ plan }: RenderedStack): Generator<Problem> {
  const used = JSON.stringify(
    ofType(plan.resources, "eks:index:Cluster").map(({ inputs }) => [
      inputs.subnetIds,
      inputs.privateSubnetIds,
      inputs.publicSubnetIds,
    ]),
  );
  for (const { name, inputs } of ofType(plan.resources, "aws:ec2/subnet:Subnet")) {
    const zone = String(inputs.availabilityZone);
    const id = String(inputs.availabilityZoneId ?? regionFacts(zone.slice(0, -1))?.zoneIds[zone]);
    if (ZONES_WITHOUT_EKS.includes(id) && used.includes(`"${name}-subnet-id"`))
      yield warning(
        `Stack ${plan.stack}`,
        `The cluster has a subnet in ${inputs.availabilityZoneId ? id : `${zone}, which in most accounts is ${id}`}. EKS refuses to put a control plane there.`,
        "Name another zone in network.zones, or give a number of zones. aws ec2 describe-availability-zones shows your account's ids.",
      );
  }
}

/**
 * What EKS does differently from other clusters. Scrapes of the control plane, and rules on it, are recognised only by
 * their job names and selectors.
 */
export const eks: Check = {
  name: "eks",
  onFiles: "blind",
  *run({ stack, stated, kubernetesVersion }) {
    if (stated.local) return;
    yield* controlPlaneProblems(stack);
    yield* isSettings(stated) ? offeringProblems(stated, stack) : zoneProblems(stack);
    const cluster = /\d+\.\d+/.exec(kubernetesVersion)?.[0];
    if (isNoLongerOffered(kubernetesVersion))
      yield error(
        `Stack ${stack.plan.stack}`,
        `EKS no longer offers Kubernetes ${kubernetesVersion}, so it cannot create this cluster.`,
        `Set the cluster's version to a current one, such as ${DEFAULT_KUBERNETES_VERSION}.`,
      );
    for (const pods of stack.pods)
      for (const { image } of containersOf(pods)) {
        const minor = /(?:^|\/)cluster-autoscaler:v?(\d+\.\d+)/.exec(String(image))?.[1];
        if (minor && minor !== cluster)
          yield error(
            pods.owner,
            `It runs Cluster Autoscaler ${minor} on Kubernetes ${cluster}; it simulates the scheduler of its own version.`,
            `Set image.tag to a v${cluster} release.`,
          );
      }
  },
};
