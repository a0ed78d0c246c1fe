// Something can pass each chain of relabelings, and each step can apply to something.
import { nearest } from "../../../../lib/nearest";
import { missingGroup, slipIn, valuesOf } from "../../../../lib/queries/meaning/conditions";
import { OF_TARGETS } from "../../../../lib/queries/meaning/context";
import { relabel, type Step, stepOf } from "../../../../lib/queries/meaning/relabeling";
import { type Cause, type Labelled, lostBy, UNKNOWN } from "../../../../lib/queries/meaning/series";
import { regexProblem } from "../../../../lib/queries/regex";
import { itemsAt, listOf, mapLeaves, mapsAt, mapsIn, read } from "../../../../lib/tree";
import { formatPath, type Path, type Values } from "../../../../lib/values";
import { type Problem, warning } from "../../../part-api/check/rule";
import type { StackObject } from "../../../part-api/rendered/objects";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { configurationsOf } from "../../../parts/metrics/scrapes";
import { alloyChains } from "./alloy-rules";
import { DISCOVERY_LABELS } from "./discovery-labels";
import { staticLabelsOf } from "./scrapes";

type Stage = "targets" | "series" | "alerts" | "lines" | "anything";

interface Chain {
  owner: StackObject;
  stage: Stage;
  steps: Step[];
  /** The roles of Kubernetes's discovery that find its targets, if those are known. */
  roles?: string[];
  /** The labels that its targets start with, apart from those that begin with `__`, if they are known. */
  given?: string[];
}

const DISCOVERED = "__meta_kubernetes_";
const MONITOR_ROLES: Record<string, string[] | undefined> = {
  ServiceMonitor: ["endpoints", "endpointslice"],
  PodMonitor: ["pod"],
};

function undiscovered(name: string, roles: string[]): Cause | undefined {
  if (/\W/.test(name))
    return { text: "discovery writes _ for each other sign", fix: `Write ${name.replace(/\W/g, "_")}.` };
  const rest = name.slice(DISCOVERED.length);
  const known = roles.flatMap((role) => DISCOVERY_LABELS[role]?.split(" ") ?? "*");
  // With attach_metadata, a target also has its node's name and labels.
  const all = roles.some((role) => /^(pod|endpoint)/.test(role)) ? [...known, "node_*"] : known;
  if (all.some((one) => (one.endsWith("*") ? rest.startsWith(one.slice(0, -1)) : one === rest))) return undefined;
  const meant = nearest(rest, known);
  return {
    text: `discovery with the role ${roles[0]} gives no such label`,
    fix: meant && !meant.endsWith("*") ? `Write ${DISCOVERED}${meant}.` : "Use a label that this role gives.",
  };
}

function absence(name: string, { stage, roles, given }: Chain): Cause | undefined {
  const special = ["__name__", "__address__"].find(
    (one) => one !== name && name.includes("_") && one === `__${name.replace(/^_+|_+$/g, "")}__`,
  );
  if (special) return { text: "no such label is there", fix: `Write ${special}.` };
  if (stage === "targets" && name === "__name__")
    return { text: "a target has no metric name", fix: "Move the step to the relabelings of metrics." };
  if (stage === "targets" && name === "instance" && given?.includes(name) === false)
    return { text: "Prometheus sets that only after these steps", fix: "Read __address__ instead." };
  if (stage === "targets" && !name.startsWith("__") && given?.includes(name) === false)
    return {
      text: "its targets have no such label before they are scraped",
      fix: "Read a __meta_ label, or move the step to the relabelings of metrics.",
    };
  if (stage === "targets") return roles?.length && name.startsWith(DISCOVERED) ? undiscovered(name, roles) : undefined;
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
  const slip = slipIn({ operator: "=~", value: regex });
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
  if (!isStop) return undefined;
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
  { given }: Chain,
): [string, string] | undefined {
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

function* chainProblems(chain: Chain): Generator<Problem> {
  const { owner, steps, stage } = chain;
  if (steps.some(({ regex }) => regexProblem(regex))) return;
  const start: Labelled = {
    named: [],
    label(name) {
      const cause = absence(name, chain);
      return cause ? lostBy(cause) : name === NEEDED[stage] ? { conditions: [{ operator: "!=", value: "" }] } : UNKNOWN;
    },
  };
  const problems: Problem[] = [];
  const { series } = relabel(start, steps, (step, verdict, before) => {
    const isStop = step.action !== "replace" && verdict === (step.action === "drop");
    const reads = /^(keep|drop|replace)$/.test(step.action);
    const [fault, fix = ""] =
      (reads ? stepProblem(step, verdict, before, isStop) : namesProblem(step, before, chain)) ?? [];
    if (fault) problems.push(warning(owner, `The ${step.action} in ${step.place} ${fault}.`, fix));
  });
  yield* problems;
  const lost = series.label(NEEDED[stage] ?? "").lost;
  if (lost) yield warning(owner, `All ${stage} need the label ${NEEDED[stage]}, but ${lost.text}.`, lost.fix);
}

function stageOf(list: string, path: Path): Stage {
  if (/^alert/i.test(list)) return "alerts";
  if (/^(metric|write)/.test(list)) return "series";
  return path.includes("remote_write") || path.includes("remoteWrite") ? "series" : "targets";
}

function rolesOf(holder: Values, { kind }: StackObject): string[] | undefined {
  const discoveries = [...mapsAt(holder, ["kubernetesSDConfigs"]), ...mapsAt(holder, ["kubernetes_sd_configs"])];
  return MONITOR_ROLES[kind] ?? discoveries.map(({ role }) => String(role).toLowerCase());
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
  );
  const collectors = stack
    .processes("collector")
    .flatMap(({ config }) => (config?.text.includes("relabel") ? config : []));
  const hasClasses = stack
    .ofKind("Prometheus")
    .some(({ body }) => mapsAt(body, ["spec", "scrapeClasses"]).some((one) => one.relabelings));
  const chains = [
    ...resources.flatMap((owner) => [...chainsIn(owner, owner.body.spec, ["spec"], hasClasses)]),
    ...configurationsOf(stack).flatMap(({ file, whole }) => [...chainsIn(file.owner, whole, [])]),
    ...collectors.flatMap(({ owner, value }) => [...chainsIn(owner, inCollector(value), [])]),
    ...stack
      .processes("alloy")
      .flatMap(({ config }) =>
        config ? alloyChains(config.text).map((chain) => ({ ...chain, owner: config.owner })) : [],
      ),
  ];
  for (const chain of chains) yield* chainProblems(chain);
}
