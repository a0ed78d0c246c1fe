import { listOf, mapsAt, read } from "../../../../lib/tree";
import type { Values } from "../../../../lib/values";
import { error, type Problem, warning } from "../../../part-api/check/rule";
import { COMMANDS, type Command } from "../../../part-api/rendered/commands";
import { containersOf, numberOr } from "../../../part-api/rendered/pods";

const portsIn = (container: Values): string[] =>
  mapsAt(container, ["ports"]).map((port) => `${String(port.containerPort)}/${String(port.protocol ?? "TCP")}`);

function* commandProblems({ pods: { owner }, container }: Command): Generator<Problem> {
  for (const path of COMMANDS) {
    if (!container[path[0] ?? ""]) continue;
    const isMain = path.length === 1;
    const words = [...listOf(read(container, path)), ...(isMain ? listOf(container.args) : [])].map(String);
    const [program = "", option = "", script = "", next] = words;
    const where = `The ${path.join(".")} of its container ${String(container.name)}`;
    const isShell = /(^|\/)(ba|a|da)?sh$/.test(program);
    if (/^\S+ +[-\w/"']/.test(program))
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
  const identity = (key: string): unknown =>
    read(container, ["securityContext", key]) ?? read(pods.spec, ["securityContext", key]);
  if (identity("runAsUser") === 0 && identity("runAsNonRoot") === true)
    yield error(
      pods.owner,
      `Its container ${name} has runAsUser 0 under runAsNonRoot, so the kubelet refuses to start it.`,
      "Choose another user, or set runAsNonRoot to false for that container.",
    );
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
  if (!container.lifecycle) return;
  const hook = read(container, ["lifecycle", "preStop"]);
  const script = listOf(read(hook, ["exec", "command"])).join(" ");
  const sleep = Number(read(hook, ["sleep", "seconds"]) ?? /^(?:\S*sh -c )?\S*sleep (\d+)\b/.exec(script)?.[1]);
  const grace = numberOr(pods.spec.terminationGracePeriodSeconds, 30);
  if (sleep >= grace && pods.owner.kind === pods.controller)
    yield warning(
      pods.owner,
      `The preStop hook of its container ${name} sleeps ${sleep}s of a terminationGracePeriodSeconds of ${grace}, which leaves no time to shut down.`,
      "Raise terminationGracePeriodSeconds above the sleep and the shutdown together.",
    );
}
