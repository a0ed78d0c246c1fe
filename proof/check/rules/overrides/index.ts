import { formatPath, isMap, leaves, type Path, valueAt, type Values } from "../../../../lib/values";
import type { RenderedRelease } from "../../../part-api/rendered/stack";
import {
  type Check,
  type CheckContext,
  error,
  isOwnRelease,
  overridesOf,
  type Problem,
} from "../../../part-api/check/rule";
import { readChart } from "./chart-files";
import { erasedActions } from "./erased";
import { intendedKey, type Key, knownKeys, unknownKeys } from "./known-keys";
import { Probe } from "./probe";

/** Keys that a chart knows, and drops in silence because of another value. A render confirms each. */
const SHADOWED: { chart: string; key: Key; cause: string; fix: string }[] = [
  {
    chart: "kube-prometheus-stack",
    key: ["alertmanager", "stringConfig"],
    cause: "unless alertmanager.tplConfig is true",
    fix: "Use alertmanager.config, or set alertmanager.tplConfig to true.",
  },
  {
    chart: "opentelemetry-collector",
    key: ["config"],
    cause: "while alternateConfig is set",
    fix: "Move it under alternateConfig.",
  },
  {
    chart: "loki",
    key: ["ruler", "directories"],
    cause: "unless Loki runs distributed",
    fix: "Put the rules in a ConfigMap with the label loki_rule.",
  },
];

/** The overrides as the chart gets them: each `key+` is the whole list under `key`. */
function asMerged(override: Values, values: unknown): Values {
  const entries = Object.entries(override).map(([written, value]): [string, unknown] => {
    const key = Array.isArray(value) ? written.replace(/\+$/, "") : written;
    const merged = valueAt(values, [key]);
    return [key, isMap(value) ? asMerged(value, merged) : key === written ? value : merged];
  });
  return Object.fromEntries(entries);
}

async function releaseProblems(release: RenderedRelease, override: Values, context: CheckContext): Promise<Problem[]> {
  const known = knownKeys(await readChart(context.renderer.chartPath(release)));
  const probe = new Probe(release, context);
  const object = `Release ${release.name}`;
  const named = (key: Path): string =>
    formatPath([...(isOwnRelease(context.stated, release) ? ["values"] : ["helmValues", release.name]), ...key]);
  const shadowed: typeof SHADOWED = [];
  for (const one of SHADOWED.filter(({ chart }) => chart === release.chart)) {
    const set = [...leaves(valueAt(override, one.key))].some(
      ([path, value]) => value !== undefined && value !== valueAt(known.defaults, [...one.key, ...path]),
    );
    if (set && (await probe.canDrop(one.key))) shadowed.push(one);
  }
  const isShadowed = (key: Key): boolean => shadowed.some((one) => one.key.every((name, index) => key[index] === name));
  const [dead, erased] = await Promise.all([
    probe.dead([...unknownKeys(override, known)].filter((key) => !isShadowed(key))),
    erasedActions(override, release.values, probe),
  ]);
  return [
    ...dead.map((key) => {
      const intended = intendedKey(key, known);
      return error(
        object,
        `${named(key)} is not a value of the chart ${`${release.chart} ${release.version}`.trim()}, and changes nothing.`,
        intended
          ? `Did you mean ${intended}? Correct the key or remove it.`
          : "Remove it, or look up the key in the chart's values.yaml.",
      );
    }),
    ...erased.map(([path, action]) =>
      error(
        object,
        `The chart runs ${named(path)} as a Helm template, which erases ${action}.`,
        `Escape it: {{\`${action}\`}}.`,
      ),
    ),
    ...shadowed.map(({ key, cause, fix }) => error(object, `The chart ignores ${named(key)} ${cause}.`, fix)),
  ];
}

/**
 * Overrides that Helm accepts and that do not reach the cluster. Not judged: keys inside lists, inside maps that are
 * empty by default or free-form, and a known key of a component that is off.
 */
export const overrides: Check = {
  name: "overrides",
  onFiles: "blind",
  async run(context) {
    const problems = context.stack.releases.map((release) => {
      const override = asMerged(overridesOf(context.stated, release), release.values);
      return Object.keys(override).length > 0 ? releaseProblems(release, override, context) : [];
    });
    return (await Promise.all(problems)).flat();
  },
};
