import { posix } from "node:path";
import type { Values } from "../../../../components/support/values";
import { itemsAt, read } from "../../../../policy/data";
import { isDeferred } from "../../../../policy/effective/config";
import type { PodSet } from "../../model/pods";
import { error, type Problem } from "../../rule";

interface Place {
  pods: PodSet;
  container: Values;
}

export const isWithin = (path: string, folder: string): boolean =>
  `${posix.resolve("/", path)}/`.startsWith(posix.join(posix.resolve("/", folder), "/"));

/** What becomes of a file that a container writes at a path. */
export function diskAt(
  { pods, container }: Place,
  path: string,
  mounted = false,
): "persistent" | "temporary" | "read-only" {
  const [mount] = itemsAt(container, ["volumeMounts"])
    .map(([, item]) => item)
    .filter(({ mountPath }) => isWithin(path, String(mountPath)))
    .sort((a, b) => String(b.mountPath).length - String(a.mountPath).length);
  if (!mount)
    return mounted || read(container, ["securityContext", "readOnlyRootFilesystem"]) ? "read-only" : "temporary";
  if (mount.readOnly) return "read-only";
  if (pods.claims.some((claim) => read(claim, ["metadata", "name"]) === mount.name)) return "persistent";
  const volume = itemsAt(pods.spec, ["volumes"]).find(([, { name }]) => name === mount.name)?.[1] ?? {};
  if (volume.configMap || volume.secret || volume.projected || volume.downwardAPI) return "read-only";
  return "emptyDir" in volume || volume.ephemeral ? "temporary" : "persistent";
}

export interface DataPath {
  /** The field or flag that sets it. */
  field: string;
  path: unknown;
  /** What is lost with the pod, where the path has to outlive it. */
  loses?: string;
  /** The image has no writable folder of its own. */
  mounted?: boolean;
}

/** The first path that is not on the disk it needs: the others usually share its cause. */
export function diskProblems(place: Place, paths: DataPath[]): Problem[] {
  for (const { field, path, loses, mounted } of paths) {
    if (typeof path !== "string" || path === "" || isDeferred(path)) continue;
    const disk = diskAt(place, path, mounted);
    const [state, fix] =
      disk === "read-only"
        ? ["cannot be written in the container", "Use a path under a writable volume, or mount one there."]
        : [
            `is on no persistent volume, so replacing the pod loses ${loses}`,
            "Turn persistence on, and keep the path under that volume's mount.",
          ];
    if (disk === "read-only" || (disk === "temporary" && loses))
      return [error(place.pods.owner, `The path ${path} (${field}) ${state}.`, fix)];
  }
  return [];
}
