import { mapsAt, textAt } from "../../../lib/tree";
import type { Values } from "../../../lib/values";
import { parseFlags } from "../../../policy/effective/flags";
import { isTestHook } from "./objects";
import { once } from "./once";
import { argsOf, containersOf, type PodSet } from "./pods";
import type { RenderedStack } from "./stack";

/** A running container, and its command line. */
export interface Command {
  pods: PodSet;
  container: Values;
  /** The last part of its image's name, so that a mirror changes nothing. Empty if it is not known. */
  image: string;
  /** `3.7.6` for an image tagged v3.7.6-distroless. */
  version?: string;
  /** For a container that the Prometheus operator makes, only what its resource adds. */
  words: string[];
  flags: [name: string, value: string][];
  isOperated: boolean;
}

const IMAGE = /([^/:@]*)(?::(?:v?(\d+\.\d+\.\d+)(?:-distroless|-amd64|-arm64)?|[^/@]*))?(?:@[^/]*)?$/;

/** Where a Prometheus or an Alertmanager describes one of the operator's containers, and what that runs. */
function operated({ owner: { kind, body } }: PodSet, { name }: Values): [spec: unknown, image: string] | undefined {
  if (kind !== "Prometheus" && kind !== "Alertmanager") return undefined;
  if (name === kind.toLowerCase()) return [body.spec, kind.toLowerCase()];
  return name === "thanos-sidecar" ? [mapsAt(body, ["spec", "thanos"])[0], "thanos"] : undefined;
}

function commandOf(pods: PodSet, container: Values): Command {
  const reference = textAt(container, ["image"]) ?? "";
  const [, image = "", version] = IMAGE.exec(reference.slice(reference.lastIndexOf("/") + 1)) ?? [];
  const [spec, program] = operated(pods, container) ?? [];
  const added = mapsAt(spec, ["additionalArgs"])
    // The operator's check reports a name with dashes.
    .filter(({ name }) => !String(name).startsWith("-"))
    .map(({ name, value }) => `--${String(name)}${value ? `=${String(value)}` : ""}`);
  const own = argsOf(container);
  const words = program && own.length === 0 ? [...(program === "thanos" ? ["sidecar"] : []), ...added] : own;
  return {
    pods,
    container,
    image: program ?? image,
    version: reference ? version : textAt(spec, ["version"])?.replace(/^v/, ""),
    words,
    flags: parseFlags(words, [], []).map(({ name, value }) => [name, String(value ?? "")]),
    isOperated: Boolean(program),
  };
}

export const commandsOf = once((stack: RenderedStack): Command[] =>
  stack.pods
    .filter(({ replicas, owner }) => replicas > 0 && !isTestHook(owner))
    .flatMap((pods) => containersOf(pods).map((container) => commandOf(pods, container))),
);

/** The last value of a flag. */
export const valueOf = ({ flags }: Command, flag: string): string | undefined =>
  flags.findLast(([name]) => name === flag)?.[1];

/** Where a container names a program to run. */
export const COMMANDS = [
  ["command"],
  ...["startupProbe", "readinessProbe", "livenessProbe"].map((probe) => [probe, "exec", "command"]),
  ...["postStart", "preStop"].map((hook) => ["lifecycle", hook, "exec", "command"]),
];
