import { posix } from "node:path";
import { nearest } from "../../../../lib/nearest";
import { mapAt, mapsAt, read, textAt } from "../../../../lib/tree";
import { matchesIn, type Reading } from "../../../part-api/check/readings";
import { type CheckContext, error, type Problem, warning } from "../../../part-api/check/rule";
import { mountAt } from "../../../part-api/check/stores";
import { commandsOf } from "../../../part-api/rendered/commands";
import { mountedFiles } from "../../../part-api/rendered/configs";
import { environmentOf } from "../../../part-api/rendered/environment";
import { containersOf } from "../../../part-api/rendered/pods";
import { serversOf } from "../../../part-api/rendered/servers";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { configurationsOf } from "../../../parts/metrics/scrapes";
import { fileReadings, subPathProblems, writingProblems } from "./files";
import { modeProblems } from "./modes";
import { GIVEN, unexpandedProblems } from "./variables";

/** What images hold, and what Kubernetes and the Prometheus operator mount unasked. */
const PROVIDED =
  /^\/(etc\/(ssl\/(certs\/ca-|cert\.pem)|pki\/)|usr\/|(var\/)?run\/secrets\/(kubernetes\.io|(pods\.)?eks\.amazonaws\.com)\/|etc\/(alertmanager|prometheus)\/(config|config_out|certs)\/)/;

function* variableProblems(reading: Reading, stack: RenderedStack): Generator<Problem> {
  const { pods, container, variables = [], doubtful } = reading;
  if (variables.length === 0) return;
  const { values, open } = environmentOf(pods, container, stack.filesOf);
  for (const [name, where] of new Map(variables.map(([where, name]) => [name, where]))) {
    if (open || values.has(name) || GIVEN.test(name)) continue;
    const close = nearest(name, values.keys());
    yield (doubtful ? warning : error)(
      pods.owner,
      `Its ${where} reads the variable ${name}, which the container ${String(container.name)} does not have.`,
      `Give the container that variable${close ? `, or write ${close}` : ""}.`,
    );
  }
}

function mountAdvice({ pods: { owner }, container }: Reading, path: string): string {
  const [, app, folder] = /^\/etc\/(alertmanager|prometheus)\/(secrets|configmaps)\//.exec(path) ?? [];
  if (/^(Prometheus|Alertmanager)$/.test(owner.kind)) {
    const name = app ?? owner.kind.toLowerCase();
    const list = folder === "configmaps" ? "configMaps" : "secrets";
    return `List the ${list === "secrets" ? "Secret" : "ConfigMap"} in ${name}.${name}Spec.${list}; its keys appear in /etc/${name}/${list.toLowerCase()}/NAME/.`;
  }
  const mounts = mapsAt(container, ["volumeMounts"]).map(({ mountPath }) => String(mountPath));
  return `Mount a volume there, or use a path under one of its mounts: ${mounts.join(", ") || "it has none"}.`;
}

/** Whether a path, which may have wildcards, is a file or a folder that holds one. */
function holds(paths: Iterable<string>, wanted: string): boolean {
  const source = posix
    .normalize(wanted)
    .replace(/\/$/, "")
    .replace(/[^\w*?]/g, "\\$&");
  const pattern = new RegExp(`^${source.replaceAll("?", "[^/]").replaceAll("*", "[^/]*")}(/|$)`);
  return [...paths].some((path) => pattern.test(path));
}

function* fileProblems(reading: Reading, stack: RenderedStack): Generator<Problem> {
  const { pods, container, files = [], doubtful, mayBeInImage } = reading;
  for (const [where, path] of files) {
    if (!/^\/[^$\s[,]*$/.test(path) || PROVIDED.test(path)) continue;
    const isGlob = /[*?]/.test(path);
    const problem = doubtful || isGlob ? warning : error;
    const mount = mountAt(container, path);
    // Single files or whole folders may be mounted below it.
    if (
      holds(
        mapsAt(container, ["volumeMounts"]).flatMap((each) => (each === mount ? [] : String(each.mountPath))),
        isGlob ? path.replace(/[^/]*[*?].*/, "") : path,
      )
    )
      continue;
    if (!mount) {
      if (mayBeInImage) continue;
      // An injector, such as Vault's, adds its volume when the pod is made.
      if (Object.keys(pods.annotations).some((key) => /inject/.test(key))) continue;
      yield problem(pods.owner, `Its ${where} is ${path}, where nothing is mounted.`, mountAdvice(reading, path));
      continue;
    }
    const volume = mapsAt(pods.spec, ["volumes"]).find(({ name }) => name === mount.name);
    if ((volume?.secret || volume?.configMap) && mount.mountPath === path && !mount.subPath && /\.\w{3,4}$/.test(path))
      yield warning(
        pods.owner,
        `Its ${where} is ${path}, which is a folder, as a whole volume is mounted there.`,
        "Give the mount a subPath, or mount the folder above it.",
      );
    const held = mountedFiles(pods, { volumeMounts: [mount] }, stack.filesOf);
    if (held.size === 0 || holds(held.keys(), path) || read(volume, ["projected"])) continue;
    const name = textAt(volume, ["secret", "secretName"]) ?? textAt(volume, ["configMap", "name"]);
    if (read(stack.find("ConfigMap", pods.namespace, name ?? "")?.body, ["binaryData"])) continue;
    yield problem(
      pods.owner,
      `Its ${where} is ${path}, but the ${volume?.secret ? "Secret" : "ConfigMap"} ${name} has no key ${posix.basename(path)}.`,
      "Add the key, or correct the path.",
    );
  }
}

/** Kubernetes leaves `$(NAME)` as it is where there is no such variable. A shell would run it as a command. */
function* argumentReadings(stack: RenderedStack): Generator<Reading> {
  for (const { pods, container, words } of commandsOf(stack)) {
    if (pods.owner.kind !== pods.controller) continue;
    const variables = words.flatMap((arg) => {
      const [, flag, name] = /^(-[\w.-]+)=\S*?(?<!\$)\$\(([A-Z_][A-Z\d_]*)\)/.exec(arg) ?? [];
      return flag && name ? [[`flag ${flag}`, name] as [string, string]] : [];
    });
    yield { pods, container, variables };
  }
}

const IN_PARENTHESES = /\$\(([A-Z][A-Z\d_]+)\)/g;
const RELOADERS_OWN = /^(POD_NAME|NODE_NAME|SHARD|INZONE_SHARD|TOPOLOGY_ZONE|STATEFULSET_ORDINAL_NUMBER)$/;

/** The operator's reloader fills in `$(NAME)` from its own variables, and Prometheus `${NAME}` in its external labels. */
function* operatedReadings(stack: RenderedStack): Generator<Reading> {
  for (const { pods, container } of serversOf(stack, "Prometheus")) {
    const { externalLabels, remoteWrite, remoteRead } = mapAt(pods.owner.body, ["spec"]);
    const added = configurationsOf(stack).flatMap((one) =>
      one.pods === pods ? matchesIn(one.whole, IN_PARENTHESES) : [],
    );
    const variables = [...matchesIn({ externalLabels, remoteWrite, remoteRead }, IN_PARENTHESES), ...added].filter(
      ([, name]) => !RELOADERS_OWN.test(name),
    );
    const reloader = containersOf(pods).find(({ name }) => name === "config-reloader");
    if (reloader) yield { pods, container: reloader, variables, doubtful: true };
    yield {
      pods,
      container,
      variables: matchesIn({ externalLabels }, /(?<!\$)\$\{?([A-Z][A-Z\d_]+)/g),
      doubtful: true,
    };
  }
}

/** Each variable and file that a configuration reads is in its pod. */
export function* readingProblems({ stack, parts }: CheckContext): Generator<Problem> {
  const ofParts = parts.flatMap((part) => [...(part.readings?.(stack) ?? [])]);
  for (const reading of [...ofParts, ...argumentReadings(stack), ...operatedReadings(stack), ...fileReadings(stack)]) {
    yield* variableProblems(reading, stack);
    yield* fileProblems(reading, stack);
  }
  yield* subPathProblems(stack);
  yield* writingProblems(stack);
  for (const command of commandsOf(stack)) yield* modeProblems(command);
  yield* unexpandedProblems(stack);
}
