import { nearest } from "../../../../lib/nearest";
import { listOf, mapAt, read } from "../../../../lib/tree";
import { isDeferred } from "../../../../lib/unknowns";
import { type Command, valueOf } from "../../../part-api/rendered/commands";
import { envOf } from "../../../part-api/rendered/pods";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { bareTypeOf } from "../../../parts/collectors/config";
import type { Fault } from "./syntax";
import type { Table } from "./table";

/** A flag whose value is a list of names. */
interface Keyed {
  flag: RegExp;
  /** The title of the names in flags.txt. */
  list: string;
  noun: string;
  starts?: boolean;
  /** What an item may have beside its name. Default: nothing. */
  around?: RegExp;
}

const GATES: Keyed = { flag: /^feature-gates$/, list: "features", noun: "feature gate", around: /=.*/ };
const SIGNED_GATES: Keyed = { ...GATES, around: /^[+-]/ };
const TARGETS: Keyed = { flag: /^target$/, list: "targets", noun: "target" };
const FEATURES: Keyed = { flag: /^enable-feature$/, list: "features", noun: "feature" };

const KEYED: Record<string, Keyed> = {
  prometheus: { ...FEATURES, starts: true },
  alertmanager: FEATURES,
  "prometheus-operator": GATES,
  "aws-load-balancer-controller": GATES,
  // Its list is that of a build with only some of the components.
  collector: { ...SIGNED_GATES, starts: true },
  "opentelemetry-operator": SIGNED_GATES,
  loki: TARGETS,
  tempo: TARGETS,
  "cluster-autoscaler": { flag: /^expander$/, list: "expanders", noun: "expander" },
  "external-dns": { flag: /^source$/, list: "sources", noun: "source" },
  "kube-state-metrics": {
    flag: /^(resources|metric-(labels|annotations)-allowlist)$/,
    list: "resources",
    noun: "resource",
    around: /=.*/,
  },
};

/** Of `a,b`, `+a,-b`, `a=true,b=false` and `a=[x,y],b=[z]`. */
const keysIn = (value: string, around: RegExp | string = ""): string[] =>
  value
    .replace(/\[[^\]]*\]/g, "")
    .split(",")
    .map((item) => item.trim().replace(around, ""))
    .filter((key) => key !== "" && key !== "*");

/** Whether a name may come from something that the table does not cover. */
function isForeign(key: string, { container, flags }: Command, table: Table, stack: RenderedStack): boolean {
  if (table.name === "kube-state-metrics") return flags.some(([name]) => name.startsWith("custom-resource-state"));
  if (table.name !== "collector") return false;
  const config = stack.processes("collector").find((process) => process.container === container)?.config?.value;
  const types = ["receivers", "processors", "exporters", "connectors", "extensions"]
    .flatMap((section) => Object.keys(mapAt(config, [section])).map(bareTypeOf))
    .filter((type) => !table.list("components").includes(type));
  return !config || types.some((type) => key.toLowerCase().replaceAll("_", "").includes(type));
}

export function* keyFaults(command: Command, table: Table, stack: RenderedStack): Generator<Fault> {
  const keyed = KEYED[table.name];
  if (!keyed) return;
  const features = command.isOperated ? listOf(read(command.pods.owner.body, ["spec", "enableFeatures"])) : [];
  const settings = [
    ...command.flags.filter(([name]) => keyed.flag.test(name)).map(([name, value]) => [`--${name}`, value]),
    ...features.map((feature) => ["enableFeatures", String(feature)]),
    ...(table.name === "opentelemetry-operator" ? [["FEATURE_GATES", envOf(command.container, "FEATURE_GATES")]] : []),
  ];
  const names = table.list(keyed.list);
  for (const [where = "", value = ""] of settings) {
    if (isDeferred(value) || /^["']/.test(value)) continue;
    if (where.endsWith("allowlist") && !/^(\s*[^=,[\]]+=\[[^=[\]]*\]\s*(,|$))*$/.test(value)) {
      yield { cause: `cannot read ${where}`, fix: "Write it as pods=[a,b],nodes=[c]." };
      continue;
    }
    for (const key of table.list("stable").filter((one) => keysIn(value).includes(`-${one}`)))
      yield { cause: `cannot turn off the stable ${keyed.noun} ${key}`, fix: `Remove it from ${where}.` };
    for (const key of keysIn(value, keyed.around).filter(
      (one) => !names.includes(one) && !isForeign(one, command, table, stack),
    )) {
      const close = nearest(key, names);
      const successors =
        keyed.list === "features" ? [key, `web.enable-${key}`, `web.enable-${key.replace("-write-", "-")}`] : [];
      const asFlag = successors.find((flag) => table.typeOf("", flag));
      const fix = close ? `Did you mean ${close}? Correct it, or remove it.` : "Remove it.";
      yield {
        cause: `has no ${keyed.noun} ${key}, which ${where} names`,
        fix: asFlag ? `Remove it. That is now the flag --${asFlag}.` : fix,
        starts: keyed.starts,
      };
    }
  }
}

/** Flags that exclude each other. */
export const rivalFaults = (command: Command, table: Table): Fault[] =>
  table
    .list("rivals")
    .map((pair) => pair.split(","))
    .filter((pair) => pair.every((flag) => valueOf(command, flag)))
    .map((pair) => ({
      cause: `takes only one of --${pair.join(" and --")}`,
      fix: "Remove one. The chart may set the other.",
    }));

const LEVELS = ["generally-available", "public-preview", "experimental"];

/** Alloy runs only the components that its --stability.level admits. */
export function* componentFaults(command: Command, table: Table, stack: RenderedStack): Generator<Fault> {
  if (table.name !== "alloy") return;
  const text = stack.processes("alloy").find(({ container }) => container === command.container)?.config?.text ?? "";
  const allowed = LEVELS.indexOf(valueOf(command, "stability.level") ?? "generally-available");
  const lists = LEVELS.map((level) => table.list(level));
  // Another first word is that of an imported module.
  for (const [, name = ""] of text.matchAll(
    /^((?:discovery|loki|otelcol|prometheus|local|remote)\.[\w.]+) +"\w+" *\{/gm,
  )) {
    const needed = lists.findIndex((list) => list.includes(name));
    const close = needed < 0 && nearest(name, lists.flat());
    if (needed < 0)
      yield { cause: `has no component ${name}`, fix: close ? `Did you mean ${close}?` : "Remove it.", starts: true };
    else if (allowed >= 0 && needed > allowed)
      yield {
        cause: `runs ${name} only with --stability.level=${LEVELS[needed]}`,
        fix: `Set alloy.stabilityLevel to ${LEVELS[needed]}.`,
      };
  }
}
