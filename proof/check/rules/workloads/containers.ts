import { listOf, mapsAt, read } from "../../../../lib/tree";
import type { Values } from "../../../../lib/values";
import { type Problem, warning } from "../../../part-api/check/rule";
import { mountAt } from "../../../part-api/check/stores";
import { COMMANDS, type Command } from "../../../part-api/rendered/commands";
import { containersOf } from "../../../part-api/rendered/pods";

const portsIn = (container: Values): string[] =>
  mapsAt(container, ["ports"]).map((port) => `${String(port.containerPort)}/${String(port.protocol ?? "TCP")}`);

/** Images that hold one program and nothing else, by name and tag. */
const BARE_IMAGES =
  /(^|\/)(opentelemetry-collector(-contrib|-k8s)?:[\d.]+|loki:3\.[6-9]\.\d+|tempo:(2\.1\d|3\.\d+)\.\d+|(metrics-server|prometheus-adapter):v[\d.]+|[\w-]+:[\w.]+-distroless)(@|$)/;

const TOOLS = /^(\/usr)?(\/bin\/)?((ba)?sh|sleep|curl|wget|cat|test|nc)$/;

function* commandProblems({ pods: { owner }, container }: Command): Generator<Problem> {
  for (const path of COMMANDS) {
    if (!container[path[0] ?? ""]) continue;
    const isMain = path.length === 1;
    const words = [...listOf(read(container, path)), ...(isMain ? listOf(container.args) : [])].map(String);
    const [program = "", option = "", script = "", next] = words;
    const where = `The ${path.join(".")} of its container ${String(container.name)}`;
    const isShell = /(^|\/)(ba|a|da)?sh$/.test(program);
    if (TOOLS.test(program) && BARE_IMAGES.test(String(container.image)) && !mountAt(container, program))
      yield warning(
        owner,
        `${where} runs ${program}, but its image has no shell and no tools.`,
        "Use an action that needs none, such as httpGet, or a hook's sleep.",
      );
    else if (/^\S+ +[-\w/"']/.test(program))
      yield warning(
        owner,
        `${where} has a whole command line as its first item, which is taken for a file's name.`,
        "Make each word an item, or start with sh and -c.",
      );
    else if (isShell && /^-\w*c$/.test(option) && /^[\w./-]+$/.test(script) && next !== undefined)
      yield warning(
        owner,
        `${where} gives the shell one word as its script, so the items after it are not passed on.`,
        "Write the whole script as the one item after -c.",
      );
    else if (!words.some((word) => /sh$|^find$/.test(word)) && words.some((word) => /^(&&|\|\|?|>>?)$/.test(word)))
      yield warning(
        owner,
        `${where} has an operator of the shell, but runs in no shell.`,
        "Start with sh and -c, and write the script as one item.",
      );
  }
}

/** A container's own settings, held against each other and against its pod's. */
export function* containerProblems(command: Command): Generator<Problem> {
  const { pods, container } = command;
  const name = String(container.name);
  yield* commandProblems(command);
  const all = containersOf(pods, "containers");
  for (const earlier of all.slice(0, Math.max(0, all.indexOf(container)))) {
    const shared = portsIn(container).find((port) => portsIn(earlier).includes(port));
    if (shared)
      yield warning(
        pods.owner,
        `Its containers ${String(earlier.name)} and ${name} both have the port ${shared}, and only one can listen there.`,
        "Give each its own port.",
      );
  }
}
