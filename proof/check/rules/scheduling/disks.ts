import { parseQuantity } from "../../../../lib/quantity";
import { mapsAt, read } from "../../../../lib/tree";
import { binarySize, SAFE_SHARE } from "../../../part-api/check/memory";
import { error, type Problem, warning } from "../../../part-api/check/rule";
import { mountAt } from "../../../part-api/check/stores";
import { type Command, valueOf } from "../../../part-api/rendered/commands";
import { containersOf } from "../../../part-api/rendered/pods";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { started } from "../../../parts/collectors/config";
import { queuedBytes } from "./collectors";
import { claimOf } from "./volumes";

const REQUEST = ["spec", "resources", "requests", "storage"];

/** The stated size of the volume that holds a path. */
function sizeAt({ pods, container }: Command, path: string, stack: RenderedStack): unknown {
  const name = mountAt(container, path)?.name;
  const volume = mapsAt(pods.spec, ["volumes"]).find((each) => each.name === name);
  return name && (read(claimOf(pods, name, stack), REQUEST) ?? read(volume, ["emptyDir", "sizeLimit"]));
}

/** A setting that lets a program fill a volume, its value, and that volume's size. */
function allowanceOf(command: Command, stack: RenderedStack): [setting: string, size: unknown, room: unknown] | [] {
  const { image, isOperated, pods, words } = command;
  if (image === "prometheus" && isOperated)
    return ["retentionSize", read(pods.owner.body, ["spec", "retentionSize"]), read(pods.claims[0], REQUEST)];
  const config = stack.processes("collector").find(({ container }) => container === command.container)?.config?.value;
  const [id, storage] = started(config, "extensions").find(([name]) => queuedBytes(config, name) > 0) ?? [];
  if (id)
    return [
      `queue_size, summed over ${id},`,
      queuedBytes(config, id),
      sizeAt(command, String(storage?.directory), stack),
    ];
  if (image === "prometheus") {
    const room = sizeAt(command, valueOf(command, "storage.tsdb.path") ?? "/prometheus", stack);
    return ["--storage.tsdb.retention.size", valueOf(command, "storage.tsdb.retention.size"), room];
  }
  const [, path, size] = (image === "memcached" && /ext_path=([^:,\s]+):(\w+)/.exec(words.join(" "))) || [];
  return path ? ["memcached's ext_path", size, sizeAt(command, path, stack)] : [];
}

/** What a container may write fits its volume, with room for the log, compaction and the file system. */
export function* diskProblems(command: Command, stack: RenderedStack): Generator<Problem> {
  const { pods, container } = command;
  const [setting, size, room] = allowanceOf(command, stack);
  const share = Number(binarySize(size)) / Number(parseQuantity(room));
  if (setting && share > SAFE_SHARE)
    yield (share >= 1 && command.isOperated ? error : warning)(
      pods.owner,
      `Its ${setting} of ${String(size)} leaves too little of a volume of ${String(room)}, so the disk can fill before old data is deleted.`,
      "Keep it to about 80% of the volume, or enlarge the volume.",
    );
  const limit = read(container, ["resources", "limits", "ephemeral-storage"]);
  if (!limit || containersOf(pods, "containers").length > 1 || containersOf(pods)[0] !== container) return;
  for (const { name, emptyDir } of mapsAt(pods.spec, ["volumes"])) {
    const allowed = read(emptyDir, ["sizeLimit"]);
    if (!read(emptyDir, ["medium"]) && Number(parseQuantity(allowed)) > Number(parseQuantity(limit)))
      yield warning(
        pods.owner,
        `Its volume ${String(name)} has a sizeLimit of ${String(allowed)}, but the pod is evicted at its ephemeral-storage limit of ${String(limit)}.`,
        "Raise the limit above the sizeLimit.",
      );
  }
}
