import { formatPath, leaves, type Path, valueAt, type Values } from "../../../../components/support/values";
import { mapAt } from "../../../../policy/data";
import type { RenderedRelease } from "../../model/stack";
import { type Check, type CheckContext, error, type Problem } from "../../rule";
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

async function releaseProblems(release: RenderedRelease, override: Values, context: CheckContext): Promise<Problem[]> {
  const known = knownKeys(await readChart(context.renderer.chartPath(release)));
  const probe = new Probe(release, context);
  const object = `Release ${release.name}`;
  const named = (key: Path): string => formatPath(["helmValues", release.name, ...key]);
  const [dead, erased] = await Promise.all([
    probe.dead([...unknownKeys(override, known)]),
    erasedActions(override, release.values, probe),
  ]);
  const problems = [
    ...dead.map((key) => {
      const intended = intendedKey(key, known);
      return error(
        object,
        `${named(key)} is not a value of the chart ${release.chart} ${release.version}, and changes nothing.`,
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
  ];
  for (const { chart, key, cause, fix } of SHADOWED) {
    const set = [...leaves(valueAt(override, key))].some(
      ([path, value]) => value !== undefined && value !== valueAt(known.defaults, [...key, ...path]),
    );
    if (chart === release.chart && set && (await probe.canDrop(key)))
      problems.push(error(object, `The chart ignores ${named(key)} ${cause}.`, fix));
  }
  return problems;
}

/** Overrides that Helm accepts and that do not reach the cluster. */
export const overrides: Check = {
  name: "overrides",
  async run(context) {
    const problems = context.stack.releases.map((release) => {
      const override = mapAt(context.stated.helmValues, [release.name]);
      return Object.keys(override).length > 0 ? releaseProblems(release, override, context) : [];
    });
    return (await Promise.all(problems)).flat();
  },
};
