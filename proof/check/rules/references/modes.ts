import { posix } from "node:path";
import { listOf, mapAt, mapsAt, read } from "../../../../lib/tree";
import { type Problem, warning } from "../../../part-api/check/rule";
import { mountAt } from "../../../part-api/check/stores";
import { type Command, COMMANDS } from "../../../part-api/rendered/commands";

/** A container may read the files of its Secrets and ConfigMaps, and run those that it starts. Root owns them. */
export function* modeProblems({ pods, container }: Command): Generator<Problem> {
  const context = { ...mapAt(pods.spec, ["securityContext"]), ...mapAt(container, ["securityContext"]) };
  const isOther = context.runAsUser ? true : context.runAsNonRoot === true;
  // Without a runAsGroup, a user that the image does not know is in root's group.
  const classes = !isOther ? 0o111 : context.fsGroup !== undefined || !context.runAsGroup ? 0o011 : 0o001;
  const programs = COMMANDS.flatMap((path) => {
    const words = container[path[0] ?? ""] ? listOf(read(container, path)).map(String) : [];
    const program = (words[1] === "-c" ? words[2]?.split(/\s/)[0] : words[0]) ?? "";
    return program.startsWith("/") ? program : [];
  });
  for (const mount of mapsAt(container, ["volumeMounts"])) {
    const volume = mapsAt(pods.spec, ["volumes"]).find(({ name }) => name === mount.name);
    const source = volume?.secret ?? volume?.configMap;
    if (!source || mapsAt(source, ["items"]).some(({ mode }) => mode)) continue;
    const mode = Number(read(source, ["defaultMode"]) ?? 0o644);
    const program = programs.find((path) => mountAt(container, path) === mount);
    // An fsGroup adds the right to read.
    const isClosed = isOther && context.fsGroup === undefined && !(mode & (classes * 4));
    if (isClosed || (program && !(mode & classes)))
      yield warning(
        pods.owner,
        `Its container ${String(container.name)} may not ${program ? `run ${posix.basename(program)}` : "read the files"} in the volume ${String(mount.name)}, whose mode is 0${mode.toString(8)}.`,
        program ? "Set the volume's defaultMode to 0555." : "Give the pod an fsGroup, or set defaultMode to 0444.",
      );
  }
}
