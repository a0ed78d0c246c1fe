// Something can pass each chain of relabelings, and each step can apply to something.
import { nearest } from "../../../../lib/nearest";
import { parseAlloy } from "../../../../lib/queries/alloy";
import { missingGroup, slipIn, valuesOf } from "../../../../lib/queries/meaning/conditions";
import { OF_TARGETS } from "../../../../lib/queries/meaning/context";
import { relabel, type Step, stepOf } from "../../../../lib/queries/meaning/relabeling";
import { type Cause, type Labelled, lostBy, UNKNOWN } from "../../../../lib/queries/meaning/series";
import { regexProblem } from "../../../../lib/queries/regex";
import { itemsAt, type Labels, listOf, mapLeaves, mapsAt, mapsIn, read } from "../../../../lib/tree";
import { formatPath, type Path, type Values } from "../../../../lib/values";
import { type Problem, warning } from "../../../part-api/check/rule";
import type { ConfigFile, Process } from "../../../part-api/rendered/configs";
import type { StackObject } from "../../../part-api/rendered/objects";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { configurationsOf } from "../../../parts/metrics/scrapes";
import { alloyChains } from "./alloy-rules";
import { metricNamed } from "./catalog";
import { DISCOVERY_LABELS } from "./discovery-labels";
import { namesReachedBy, staticLabelsOf } from "./scrapes";

type Stage = "targets" | "series" | "alerts" | "lines" | "anything";

interface Chain {
  owner: StackObject;
  stage: Stage;
  steps: Step[];
  /** The roles of Kubernetes's discovery that find its targets, if those are known. */
  roles?: string[];
  /** Whether discovery attaches the labels of a target's node. */
  hasNodes?: boolean;
  /** A pattern for each label of discovery whose values are known. */
  values?: Labels;
  /** The labels that its targets start with, apart from those that begin with `__`, if they are known. */
  given?: string[];
}

const DISCOVERED = "__meta_kubernetes_";
const NAMESPACE = `${DISCOVERED}namespace`;
const MONITOR_ROLES: Record<string, string[] | undefined> = {
  ServiceMonitor: ["endpoints", "endpointslice"],
  PodMonitor: ["pod"],
};

function undiscovered(name: string, roles: string[], hasNodes = false): Cause | undefined {
  if (roles.length === 0)
    return { text: "its targets are not discovered in Kubernetes", fix: "Read a label that they have." };
  if (/\W/.test(name))
    return { text: "discovery writes _ for each other sign", fix: `Write ${name.replace(/\W/g, "_")}.` };
  const rest = name.slice(DISCOVERED.length);
  const known = roles.flatMap((role) => DISCOVERY_LABELS[role]?.split(" ") ?? "*");
  if (known.some((one) => (one.endsWith("*") ? rest.startsWith(one.slice(0, -1)) : one === rest))) return undefined;
  if (rest.startsWith("node_") && roles.some((role) => /^(pod|endpoint)/.test(role)))
    return hasNodes
      ? undefined
      : {
          text: "discovery gives a node's labels only when asked",
          fix: `Set node: true in attachMetadata or attach_metadata, or read ${DISCOVERED}pod_node_name.`,
        };
  const meant = nearest(rest, known);
  return {
    text: `discovery with the role ${roles[0]} gives no such label`,
    fix: meant && !meant.endsWith("*") ? `Write ${DISCOVERED}${meant}.` : "Use a label that this role gives.",
  };
}

function absence(name: string, { stage, roles, hasNodes, given }: Chain): Cause | undefined {
  const special = ["__name__", "__address__"].find(
    (one) => one !== name && name.includes("_") && one === `__${name.replace(/^_+|_+$/g, "")}__`,
  );
  if (special) return { text: "no such label is there", fix: `Write ${special}.` };
  if (stage === "targets" && name === "__name__")
    return { text: "a target has no metric name", fix: "Move the step to the relabelings of metrics." };
  if (stage === "alerts" && name === "__name__") return { text: "an alert has no metric name", fix: "Read alertname." };
  if (stage === "targets" && name === "instance" && given?.includes(name) === false)
    return { text: "Prometheus sets that only after these steps", fix: "Read __address__ instead." };
  if (stage === "targets" && !name.startsWith("__") && given?.includes(name) === false)
    return {
      text: "its targets have no such label before they are scraped",
      fix: "Read a __meta_ label, or move the step to the relabelings of metrics.",
    };
  if (stage === "targets")
    return roles && name.startsWith(DISCOVERED) ? undiscovered(name, roles, hasNodes) : undefined;
  if (stage === "anything" || !/^__(meta_|param_|journal_|syslog_|(address|scheme|metrics_path)__$)/.test(name))
    return undefined;
  return {
    text: `only targets have it, and ${stage} do not`,
    fix: "Move the step to the relabelings of targets, or copy the label to a plain one there.",
  };
}

function stepProblem(
  step: Step,
  verdict: boolean | undefined,
  before: Labelled,
  isStop: boolean,
  discovered: Labels = {},
): [string, string] | undefined {
  const { action, sources, regex, separator, replacement } = step;
  const effect = isStop ? "lets nothing pass" : "never applies";
  const isIdle = verdict === false && action !== "keep";
  const lost = sources.map((name) => [name, before.label(name).lost] as const).find(([, cause]) => cause);
  const copiesNothing = action === "replace" && sources.length === 1 && verdict && replacement.includes("$");
  if (lost?.[1] && (isStop || isIdle || copiesNothing))
    return [`${copiesNothing ? "copies nothing" : effect}: it reads ${lost[0]}, but ${lost[1].text}`, lost[1].fix];
  if (sources.length === 0 && (isStop || isIdle))
    return [`${effect}, because it has no source labels`, "Name them. To remove a label, use the action labeldrop."];
  const slip = (sources.length < 2 || !regex.includes(",")) && slipIn({ operator: "=~", value: regex });
  if (slip) return [`has a regex that ${slip[0]}`, slip[1]];
  const group = action === "replace" ? missingGroup(regex, replacement) : undefined;
  // With no groups, the default replacement is one way to remove a label.
  if (group && !(replacement === "$1" && sources.includes(step.target)))
    return [`has a replacement that ${group[0]}`, group[1]];
  if (verdict === false && sources.length > 1 && !regex.includes(separator))
    return [
      `${effect}, because its regex lacks the ${separator} that joins its source labels`,
      `Write a part for each label, as in a${separator}b.`,
    ];
  if (
    sources.length === 1 &&
    /^__(name|address|meta_kubernetes_(namespace|\w+_name))_*$/.test(sources[0] ?? "") &&
    regex.replace(/\[[^\]]*\]/g, "").includes(";") &&
    !regex.includes("?")
  )
    return [
      `has a ; in its regex, but only the source label ${sources[0]}`,
      "Name a source label for each part, or write a|b.",
    ];
  const [only] = sources.map((name) => valuesOf(before.label(name).conditions));
  if (step.target === "__param_target" && sources[0] === "__address__" && only?.length === 1)
    return ["reads __address__ after an earlier step has replaced it", "Set __address__ in the last step."];
  const names =
    sources.join() === "__name__" && action !== "replace" ? valuesOf([{ operator: "=~", value: regex }]) : [];
  const histogram = names?.find((name) => metricNamed(name)?.type === "histogram" && !names.includes(`${name}_bucket`));
  if (histogram)
    return [`names ${histogram}, but that histogram's series end in _bucket, _sum and _count`, "Add _.* to the name."];
  if (!isStop) return undefined;
  const [found, ...filters] = before.label(sources[0] ?? "").conditions;
  if (found && found.value === discovered[sources.join()] && (only || filters.length === 0))
    return [
      `${effect}, because ${sources[0]} is only ever ${only?.join(" or ") ?? found.value} there`,
      "Correct the regex, or the monitor's selectors. To remove a label, use the action labeldrop.",
    ];
  return action === "drop"
    ? [
        `${effect}, because its regex matches all that reaches it`,
        "Give it a narrower regex. The default matches anything.",
      ]
    : [
        `${effect}, because the steps before it leave nothing that it matches`,
        "Each step sees only what the last one left. Write one keep, with a regex such as a|b.",
      ];
}

/** A step that goes by the names of labels. */
function namesProblem(
  { action, sources, regex, place }: Step,
  before: Labelled,
  chain: Chain,
): [string, string] | undefined {
  const { given, stage } = chain;
  const start = /^\(?(__meta_\w+)/.exec(regex)?.[1];
  const cause = action === "labelmap" && start && stage !== "targets" && absence(start, chain);
  if (cause) return [`never applies: it reads ${start}…, but ${cause.text}`, cause.fix];
  if (action === "labeldrop" && stage === "series" && valuesOf([{ operator: "=~", value: regex }])?.includes("le"))
    return [
      "removes le, so the buckets of each histogram collide",
      "To do without buckets, drop the series that end in _bucket.",
    ];
  if (action !== "labeldrop" && action !== "labelkeep") return undefined;
  // The metrics part reports these where Prometheus reads them. Only Alloy calls its steps rules.
  if (sources.length > 0 && place.startsWith("rule "))
    return ["has source labels, but its regex is for the names of labels", "Write only the action and the regex."];
  const names = given && action === "labeldrop" ? (valuesOf([{ operator: "=~", value: regex }]) ?? []) : [];
  // People drop the operator's labels without looking which of them a target has.
  const lost = names.some((name) => OF_TARGETS.test(name)) ? [] : names.map((name) => before.label(name).lost);
  return lost[0] && !lost.includes(undefined) ? [`never applies, as ${lost[0].text}`, lost[0].fix] : undefined;
}

const NEEDED: Partial<Record<Stage, string>> = { targets: "__address__", series: "__name__", alerts: "alertname" };

const LONGEST_SHOWN = 80;

function* chainProblems(chain: Chain): Generator<Problem> {
  const { owner, steps, stage, values } = chain;
  if (steps.some(({ regex }) => regexProblem(regex))) return;
  const start: Labelled = {
    named: [],
    label(name) {
      const cause = absence(name, chain);
      if (!cause && values?.[name]) return { conditions: [{ operator: "=~", value: values[name] }] };
      return cause ? lostBy(cause) : name === NEEDED[stage] ? { conditions: [{ operator: "!=", value: "" }] } : UNKNOWN;
    },
  };
  const problems: Problem[] = [];
  const { series } = relabel(start, steps, (step, verdict, before) => {
    const isStop = step.action !== "replace" && verdict === (step.action === "drop");
    const reads = /^(keep|drop|replace)$/.test(step.action);
    const [fault, fix = ""] =
      (reads ? stepProblem(step, verdict, before, isStop, values) : namesProblem(step, before, chain)) ?? [];
    // A Secret's text is never quoted.
    const isShown = owner.kind !== "Secret" && step.regex !== "(.*)" && step.regex.length <= LONGEST_SHOWN;
    const subject = `The ${step.action}${isShown ? ` of ${JSON.stringify(step.regex)}` : ""} in ${step.place}`;
    if (fault) problems.push(warning(owner, `${subject} ${fault}.`, fix));
  });
  yield* problems;
  const name = [NEEDED[stage] ?? "", ...(stage === "alerts" ? ["severity"] : [])].find((one) => series.label(one).lost);
  const lost = series.label(name ?? "").lost;
  if (name && lost) yield warning(owner, `All ${stage} need the label ${name}, but ${lost.text}.`, lost.fix);
}

function stageOf(list: string, path: Path): Stage {
  if (/^alert/i.test(list)) return "alerts";
  if (/^(metric|write)/.test(list)) return "series";
  return path.includes("remote_write") || path.includes("remoteWrite") ? "series" : "targets";
}

function rolesOf(holder: Values, { kind }: StackObject): string[] | undefined {
  const discoveries = [...mapsAt(holder, ["kubernetesSDConfigs"]), ...mapsAt(holder, ["kubernetes_sd_configs"])];
  if (discoveries.length > 0) return discoveries.map(({ role }) => String(role).toLowerCase());
  return MONITOR_ROLES[kind] ?? (holder.static_configs && staticLabelsOf(holder) ? [] : undefined);
}

function discoveredBy(stack: RenderedStack, monitor: StackObject): Labels {
  const { kind, body, namespace } = monitor;
  if (!MONITOR_ROLES[kind] || read(body, ["spec", "namespaceSelector", "any"])) return {};
  const named = listOf(read(body, ["spec", "namespaceSelector", "matchNames"]));
  return { ...namesReachedBy(stack, monitor), [NAMESPACE]: named.join("|") || namespace };
}

const OF_OPERATOR = ["job", "namespace", "service", "pod", "container", "endpoint", "node"];

/** Discovery from a file or a URL can give any label, and so can a scrape class. */
function givenTo(holder: Values, { kind, body }: StackObject, hasClasses: boolean): string[] | undefined {
  const isJob = kind === "ScrapeConfig" || "job_name" in holder;
  if (hasClasses && !("job_name" in holder)) return undefined;
  if (MONITOR_ROLES[kind]) {
    const copied = ["targetLabels", "podTargetLabels"].flatMap((key) => listOf(read(body, ["spec", key])));
    return [...OF_OPERATOR, ...copied.map((label) => String(label).replace(/\W/g, "_"))];
  }
  return isJob ? staticLabelsOf(holder) : undefined;
}

const LIST = /relabel(ings|ing_?configs|_?configs)$/i;

function* chainsIn(owner: StackObject, tree: unknown, at: Path, hasClasses = false): Generator<Chain> {
  for (const [path, holder] of mapsIn(tree, (key) => !LIST.test(key), at))
    for (const list of Object.keys(holder).filter((key) => LIST.test(key))) {
      const steps = itemsAt(holder, [list]).map(([place, rule]) => stepOf(rule, formatPath([...path, ...place])));
      yield {
        owner,
        steps,
        stage: stageOf(list, path),
        roles: rolesOf(holder, owner),
        hasNodes:
          hasClasses ||
          /"attach_?metadata":\{[^}]*"node":true/i.test(JSON.stringify("job_name" in holder ? holder : tree)),
        given: givenTo(holder, owner, hasClasses),
      };
    }
}

/** The collector reads `$$` as one dollar sign. */
const inCollector = (config: unknown): unknown =>
  mapLeaves(config, (leaf) => (typeof leaf === "string" ? leaf.replaceAll("$$", "$") : leaf));

export function* relabelingProblems(stack: RenderedStack): Generator<Problem> {
  const resources = stack.ofKind(
    "Prometheus",
    "PrometheusAgent",
    "ServiceMonitor",
    "PodMonitor",
    "Probe",
    "ScrapeConfig",
    "ThanosRuler",
  );
  const relabels = ({ program, config }: Process): boolean => program !== "alloy" && /relabel/.test(config?.text ?? "");
  const configs = new Map(
    stack.allProcesses.filter(relabels).map(({ config, program }) => [config as ConfigFile, program]),
  );
  const hasClasses = stack
    .ofKind("Prometheus")
    .some(({ body }) => mapsAt(body, ["spec", "scrapeClasses"]).some((one) => one.relabelings ?? one.attachMetadata));
  const chains = [
    ...resources.flatMap((owner) =>
      [...chainsIn(owner, owner.body.spec, ["spec"], hasClasses)].map((chain) => ({
        ...chain,
        values: discoveredBy(stack, owner),
      })),
    ),
    ...configurationsOf(stack).flatMap(({ file, whole }) => [...chainsIn(file.owner, whole, [])]),
    ...[...configs].flatMap(([{ owner, value }, program]) => [
      ...chainsIn(owner, program === "collector" ? inCollector(value) : value, []),
    ]),
    ...stack
      .processes("alloy")
      .flatMap(({ config }) =>
        config ? alloyChains(parseAlloy(config.text)).map((chain) => ({ ...chain, owner: config.owner })) : [],
      ),
  ];
  for (const chain of chains) yield* chainProblems(chain);
}
