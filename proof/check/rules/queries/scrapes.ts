// Each scrape that Prometheus is given: whose metrics it reads, how often, and what it does to their labels.
import { parseDuration } from "../../../../lib/duration";
import { selects } from "../../../../lib/label-selectors";
import { relabel, type Step, stepOf } from "../../../../lib/queries/meaning/relabeling";
import {
  ANY_SERIES,
  type Cause,
  fixedTo,
  type Label,
  type Labelled,
  LIKELY,
  lostBy,
  UNKNOWN,
} from "../../../../lib/queries/meaning/series";
import { itemsAt, type Labels, listOf, mapAt, mapsAt, mapsIn, read, textAt } from "../../../../lib/tree";
import { formatPath, type Path, type Values } from "../../../../lib/values";
import type { StackObject } from "../../../part-api/rendered/objects";
import { containersOf, type PodSet } from "../../../part-api/rendered/pods";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { configurationsOf } from "../../../parts/metrics/scrapes";

export interface Scrape {
  owner: StackObject;
  /** Such as `ServiceMonitor monitoring/kubelet`. */
  title: string;
  /** In seconds. */
  interval: number;
  /** The last parts of its pods' image names, or a Kubernetes component and path. None if its targets are not seen. */
  programs: string[];
  /** For targets that are not seen: whether they may be exporters of hosts, or those of a cluster too. */
  mayReach?: "hosts" | "cluster";
  containers: Values[];
  honorsLabels: boolean;
  /** Its targets' labels. */
  target: Labelled;
  metricSteps: Step[];
}

export const programOf = ({ image }: Values): string => String(image).replace(/^.*\/|[:@][^/]*$/g, "");

function reachOf(settings: unknown, otherwise?: Scrape["mayReach"]): Scrape["mayReach"] {
  const text = JSON.stringify(settings);
  if (/cadvisor|kubelet|state-metrics|federate|"role":"(node|endpoint|service)/i.test(text)) return "cluster";
  return /node.?exporter/.test(text) ? "hosts" : otherwise;
}

const titleOf = ({ kind, namespace, name }: StackObject): string => `${kind} ${namespace}/${name}`;

const stepsAt = (owner: StackObject, path: Path): Step[] =>
  itemsAt(owner.body, path).map(([at, rule]) => stepOf(rule, `${formatPath(at.slice(1))} of ${titleOf(owner)}`));

/** The metrics part reports the steps that `metrics.drop` becomes, by that setting's own entries. */
const isOfSetting = ({ sources, action, replacement }: Step): boolean =>
  sources[0] === "__name__" && (action === "drop" || replacement === "");

function classSteps(server: StackObject, monitor: StackObject, list: string): Step[] {
  const named = textAt(monitor.body, ["spec", "scrapeClass"]);
  const classes = itemsAt(server.body, ["spec", "scrapeClasses"]);
  const [path] = classes.find(([, one]) => (named ? one.name === named : one.default)) ?? [];
  return path ? stepsAt(server, [...path, list]).filter((step) => !isOfSetting(step)) : [];
}

function targetWith(labels: Map<string, Label>, title: string): Labelled {
  const absent = lostBy({
    text: `${title} does not add it`,
    fix: `Use a label that the series have, or set it in the relabelings of ${title}.`,
    outside: true,
    unheard: true,
  });
  return {
    named: [...labels.keys()].filter((name) => !name.startsWith("__")),
    label: (name) => labels.get(name) ?? (name.startsWith("__") ? UNKNOWN : absent),
  };
}

/** The `instance` that a target has unless a relabeling sets another. */
export const ADDRESS: Label = { ...LIKELY };

const NOT_SET: Cause = { text: "it is empty", fix: "Set it." };

interface Reached {
  /** The Kubernetes component, for a Service that no chart renders. */
  component?: string;
  name: string;
  namespace: string;
  labels: Labels;
  pods: PodSet[];
}

const COMPONENTS: Reached[] = [
  { component: "kubelet", name: "kubelet", namespace: "kube-system", labels: { "k8s-app": "kubelet" }, pods: [] },
  { component: "apiserver", name: "kubernetes", namespace: "default", labels: { component: "apiserver" }, pods: [] },
];

function reachedBy(stack: RenderedStack, { kind, namespace, body }: StackObject): Reached[] {
  const selector = read(body, ["spec", "selector"]) ?? {};
  const named = listOf(read(body, ["spec", "namespaceSelector", "matchNames"]));
  const isWatched = (one: { namespace: string }): boolean =>
    read(body, ["spec", "namespaceSelector", "any"]) === true ||
    (named.length > 0 ? named : [namespace]).includes(one.namespace);
  if (kind === "PodMonitor")
    return stack
      .selectPods(selector)
      .filter(isWatched)
      .map((pods) => ({ ...pods, pods: [pods] }));
  const wanted = mapAt(selector, ["matchLabels"]);
  const component = COMPONENTS.find(({ labels }) => Object.entries(labels).every(([key, one]) => wanted[key] === one));
  if (component) return [component];
  return stack.services
    .filter((service) => isWatched(service) && selects(selector, service.labels))
    .map((service) => ({ ...service, pods: stack.podsBehind(service) }));
}

/** Patterns for the names that discovery gives the targets of a monitor that picks some by their labels. */
export function namesReachedBy(stack: RenderedStack, monitor: StackObject): Labels {
  const picks = Object.keys(mapAt(monitor.body, ["spec", "selector", "matchLabels"])).length > 0;
  const reached = picks ? reachedBy(stack, monitor) : [];
  if (reached.length === 0 || reached.some(({ pods }) => pods.length === 0)) return {};
  // Kubernetes cuts a long name short before it adds a pod's own ending.
  const starts = reached.flatMap(({ pods }) => pods.map(({ name }) => `${name.slice(0, 50).replace(/\..*/, "")}.*`));
  const services = monitor.kind === "ServiceMonitor" && reached.map(({ name }) => name).join("|");
  return {
    __meta_kubernetes_pod_name: starts.join("|"),
    ...(services && { __meta_kubernetes_service_name: services }),
  };
}

/** The labels that the operator's own relabelings give. */
function operatorLabels({ kind, body, namespace, name }: StackObject, reached: Reached[]): Map<string, Label> {
  const oneOf = (values: string[]): Label => (new Set(values).size === 1 ? fixedTo(values[0] ?? "", NOT_SET) : LIKELY);
  const jobLabel = textAt(body, ["spec", "jobLabel"]) ?? "";
  const jobs = reached.map(
    (one) => one.labels[jobLabel] || (kind === "PodMonitor" ? `${namespace}/${name}` : one.name),
  );
  const hasPods = reached.some(({ pods }) => pods.length > 0);
  const labels = new Map<string, Label>([
    ["job", oneOf(jobs)],
    ["instance", ADDRESS],
    ["namespace", oneOf(reached.map((one) => one.namespace))],
    ["endpoint", UNKNOWN],
  ]);
  if (kind === "ServiceMonitor")
    labels.set("service", reached[0]?.component ? UNKNOWN : oneOf(reached.map((one) => one.name)));
  if (!reached[0]?.component) for (const label of ["pod", "container"]) labels.set(label, hasPods ? LIKELY : UNKNOWN);
  if (!hasPods && reached[0]?.component !== "apiserver") labels.set("node", UNKNOWN);
  for (const key of ["targetLabels", "podTargetLabels"])
    for (const label of listOf(read(body, ["spec", key]))) labels.set(String(label).replace(/\W/g, "_"), UNKNOWN);
  return labels;
}

function* monitorScrapes(stack: RenderedStack, server: StackObject, owner: StackObject): Generator<Scrape> {
  const reached = reachedBy(stack, owner);
  const containers = reached.flatMap(({ pods }) => pods.flatMap((one) => containersOf(one, "containers")));
  // EKS runs CoreDNS, so its pods are not among the objects.
  const isDns = containers.length === 0 && reached.some(({ name }) => name.endsWith("coredns"));
  const programs = isDns ? ["coredns"] : containers.map(programOf);
  const title = titleOf(owner);
  const labels = operatorLabels(owner, reached);
  const list = owner.kind === "PodMonitor" ? "podMetricsEndpoints" : "endpoints";
  for (const [at, endpoint] of itemsAt(owner.body, ["spec", list])) {
    const path = textAt(endpoint, ["path"]) || "/metrics";
    const start = targetWith(new Map([...labels, ["__metrics_path__", fixedTo(path, NOT_SET)]]), title);
    const steps = (key: string): Step[] => [...classSteps(server, owner, key), ...stepsAt(owner, [...at, key])];
    const component = reached[0]?.component;
    yield {
      owner,
      title,
      interval: secondsOf(endpoint.interval, server),
      programs: component ? [`${component}${path}`] : programs,
      mayReach: component || containers.length > 0 ? undefined : reachOf([owner.name, owner.body.spec]),
      containers,
      honorsLabels: endpoint.honorLabels === true,
      target: relabel(start, steps("relabelings")).series,
      metricSteps: steps("metricRelabelings"),
    };
  }
}

/** The plain labels that a job's targets start with. Undefined if it finds them in a file or at a URL, which can give any. */
export function staticLabelsOf(job: Values): string[] | undefined {
  if (Object.keys(job).some((key) => /^(file|http)_?sd/i.test(key))) return undefined;
  return ["job", ...[...mapsIn(job)].flatMap(([path, map]) => (path.at(-1) === "labels" ? Object.keys(map) : []))];
}

/** A job of any other form. Only what it might add is known. */
function otherScrape(server: StackObject, owner: StackObject, job: Values, title: string): Scrape {
  const steps = (pattern: RegExp): Step[] =>
    Object.keys(job).flatMap((key) => (pattern.test(key) ? mapsAt(job, [key]).map((rule) => stepOf(rule, title)) : []));
  const names = staticLabelsOf(job)?.concat("instance");
  const start = names ? targetWith(new Map(names.map((name) => [name, UNKNOWN])), title) : ANY_SERIES;
  // What is found among pods is taken for an application, since the stack's exporters have monitors.
  const ofPods = /"role":"pod"/i.test(JSON.stringify(job.kubernetesSDConfigs ?? job.kubernetes_sd_configs ?? ""));
  return {
    owner,
    title,
    interval: secondsOf(job.scrapeInterval ?? job.scrape_interval ?? job.interval, server),
    programs: [],
    mayReach: owner.kind === "Probe" || ofPods ? undefined : reachOf(job, "hosts"),
    containers: [],
    honorsLabels: true,
    target: relabel(ofPods ? ANY_SERIES : start, steps(/^relabel/)).series,
    metricSteps: steps(/^metric_?relabel/i),
  };
}

/** The operator's default is 30 seconds. */
export const secondsOf = (stated: unknown, server: StackObject, key = "scrapeInterval"): number =>
  parseDuration(String(stated || textAt(server.body, ["spec", key]) || "30s")) ?? 0;

export function scrapesOf(stack: RenderedStack, server: StackObject): Scrape[] {
  return [
    ...stack.ofKind("ServiceMonitor", "PodMonitor").flatMap((owner) => [...monitorScrapes(stack, server, owner)]),
    ...stack
      .ofKind("ScrapeConfig", "Probe")
      .map((owner) => otherScrape(server, owner, mapAt(owner.body, ["spec"]), titleOf(owner))),
    ...configurationsOf(stack).flatMap(({ file, whole }) =>
      mapsAt(whole, ["scrape_configs"]).map((job) =>
        otherScrape(server, file.owner, job, `the job ${String(job.job_name)}`),
      ),
    ),
  ];
}
