import { mapsAt, textAt } from "../../../lib/tree";
import type { Values } from "../../../lib/values";
import { parseFlags } from "../../../policy/effective/flags";
import { flagOf } from "./configs";
import { isTestHook } from "./objects";
import { once } from "./once";
import { isOperator } from "./operator";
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

const parseImage = (reference: string): string[] => IMAGE.exec(reference.slice(reference.lastIndexOf("/") + 1)) ?? [];

/** Where one of the operator's resources describes a container that the operator makes, and what that runs. */
function operated({ owner: { kind, body } }: PodSet, { name }: Values): [spec: unknown, ...command: string[]] | [] {
  if (kind === "ThanosRuler" && name === "thanos-ruler") return [body.spec, "thanos", "rule"];
  if (kind !== "Prometheus" && kind !== "Alertmanager") return [];
  if (name === kind.toLowerCase()) return [body.spec, kind.toLowerCase()];
  return name === "thanos-sidecar" ? [mapsAt(body, ["spec", "thanos"])[0], "thanos", "sidecar"] : [];
}

function commandOf(pods: PodSet, container: Values, operator: Values[]): Command {
  const [spec, program, ...command] = operated(pods, container);
  const reference = textAt(container, ["image"]);
  const usual = program && operator.map((one) => flagOf(one, `${program}-default-base-image`)).find(Boolean);
  const [, image = "", version] = parseImage(reference || usual || "");
  const added = mapsAt(spec, ["additionalArgs"])
    // The operator's check reports a name with dashes.
    .filter(({ name }) => !String(name).startsWith("-"))
    .map(({ name, value }) => `--${String(name)}${value ? `=${String(value)}` : ""}`);
  const own = argsOf(container);
  const words = program && own.length === 0 ? [...command, ...added] : own;
  return {
    pods,
    container,
    image: program ?? image,
    version: reference ? version : (version ?? textAt(spec, ["version"])?.replace(/^v/, "")),
    words,
    flags: parseFlags(words, [], []).map(({ name, value }) => [name, String(value ?? "")]),
    isOperated: Boolean(program),
  };
}

export const commandsOf = once((stack: RenderedStack): Command[] => {
  const operator = containersOf(stack.pods.find(isOperator) ?? { spec: {} });
  return stack.pods
    .filter(({ replicas, owner }) => replicas > 0 && !isTestHook(owner))
    .flatMap((pods) => containersOf(pods).map((container) => commandOf(pods, container, operator)));
});

/** The last value of a flag. */
export const valueOf = ({ flags }: Command, flag: string): string | undefined =>
  flags.findLast(([name]) => name === flag)?.[1];

/** Where a container names a program to run. */
export const COMMANDS = [
  ["command"],
  ...["startupProbe", "readinessProbe", "livenessProbe"].map((probe) => [probe, "exec", "command"]),
  ...["postStart", "preStop"].map((hook) => ["lifecycle", hook, "exec", "command"]),
];
