import { listOf, mapAt, mapsAt, read } from "../../../../lib/tree";
import type { Values } from "../../../../lib/values";
import { error, type Problem, warning } from "../../../part-api/check/rule";
import type { Command } from "../../../part-api/rendered/commands";
import { containersOf, type PodSet } from "../../../part-api/rendered/pods";
import { isOutline } from "../../../part-api/rendered/ports";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { claimOf, isZonal } from "../scheduling/volumes";

const contextOf = ({ spec }: PodSet, container: Values): Values => ({
  ...mapAt(spec, ["securityContext"]),
  ...mapAt(container, ["securityContext"]),
});

/** Images that start as root. */
const ROOT_IMAGES =
  /^(docker\.io\/|public\.ecr\.aws\/docker\/)?(library\/)?(busybox|alpine|ubuntu|debian|nginx|httpd|redis|postgres|mysql|python|node)(:|@|$)/;

/** An EBS volume that a container writes to. A new one belongs to root. */
function writtenDisk({ pods, container, isOperated, image }: Command, stack: RenderedStack): unknown {
  const isEbs = (claim: unknown): boolean => {
    const storageClass = claim ? stack.classOf(claim) : undefined;
    return storageClass !== undefined && isZonal(storageClass);
  };
  // The operator mounts the claim itself.
  if (isOperated) return image !== "thanos" && pods.claims.some(isEbs) && "of its data";
  return mapsAt(container, ["volumeMounts"]).find(
    ({ name, readOnly }) => !readOnly && isEbs(claimOf(pods, name, stack)),
  )?.name;
}

export function* userProblems(command: Command, stack: RenderedStack): Generator<Problem> {
  const { pods, container, isOperated, image } = command;
  const { runAsUser, runAsNonRoot, fsGroup } = contextOf(pods, container);
  const who = `Its container ${String(container.name)}`;
  if (runAsNonRoot === true && runAsUser === 0)
    yield error(
      pods.owner,
      `${who} has runAsUser 0 under runAsNonRoot, so the kubelet refuses to start it.`,
      "Choose another user, or set runAsNonRoot to false for that container.",
    );
  else if (runAsNonRoot === true && runAsUser === undefined && ROOT_IMAGES.test(String(container.image)))
    yield warning(
      pods.owner,
      `${who} has runAsNonRoot and no runAsUser, and the image ${image} starts as root, so the kubelet refuses to start it.`,
      "Set runAsUser.",
    );
  if (fsGroup !== undefined || runAsUser === 0 || !(runAsUser || runAsNonRoot || isOperated)) return;
  const isPrepared = containersOf(pods, "initContainers").some((one) => /ch(own|mod)/.test(JSON.stringify(one)));
  const disk = !isPrepared && writtenDisk(command, stack);
  if (disk)
    yield warning(
      pods.owner,
      `${who} does not run as root and its pod has no fsGroup, so it may not write to the new volume ${String(disk)}.`,
      "Set fsGroup in the pod's securityContext.",
    );
}

const BASELINE_CAPABILITIES =
  /^(AUDIT_WRITE|CHOWN|DAC_OVERRIDE|FOWNER|FSETID|KILL|MKNOD|NET_BIND_SERVICE|SET(FCAP|GID|PCAP|UID)|SYS_CHROOT)$/;

/** The common ways to fail a Pod Security standard. */
function* breaches(pods: PodSet, isRestricted: boolean): Generator<string> {
  yield* ["hostNetwork", "hostPID", "hostIPC"].filter((key) => pods.spec[key] === true);
  if (mapsAt(pods.spec, ["volumes"]).some(({ hostPath }) => hostPath)) yield "a hostPath volume";
  for (const container of containersOf(pods)) {
    const context = contextOf(pods, container);
    if (context.privileged === true) yield "privileged";
    if (mapsAt(container, ["ports"]).some(({ hostPort }) => hostPort)) yield "a hostPort";
    for (const name of listOf(read(context, ["capabilities", "add"])).map(String))
      if (isRestricted ? name !== "NET_BIND_SERVICE" : !BASELINE_CAPABILITIES.test(name))
        yield `the capability ${name}`;
    // The operator hardens the containers that it makes.
    if (!isRestricted || pods.owner.kind !== pods.controller) continue;
    if (context.allowPrivilegeEscalation !== false) yield "no allowPrivilegeEscalation: false";
    if (!listOf(read(context, ["capabilities", "drop"])).includes("ALL")) yield "no capabilities.drop: [ALL]";
    if (!/^(RuntimeDefault|Localhost)$/.test(String(read(context, ["seccompProfile", "type"]))))
      yield "no seccompProfile";
    if (context.runAsNonRoot !== true && pods.spec.hostUsers !== false) yield "no runAsNonRoot: true";
  }
}

/** A namespace's standard refuses pods, and not the workload that makes them. */
export function* admissionProblems(pods: PodSet, stack: RenderedStack): Generator<Problem> {
  const level = stack.namespaceLabels(pods.namespace)["pod-security.kubernetes.io/enforce"];
  if ((level !== "baseline" && level !== "restricted") || isOutline(pods)) return;
  const found = [...new Set(breaches(pods, level === "restricted"))];
  if (found.length > 0)
    yield warning(
      pods.owner,
      `The namespace ${pods.namespace} enforces the Pod Security standard ${level}, which refuses its pods for: ${found.join(", ")}.`,
      "Change the pods, or the namespace's label pod-security.kubernetes.io/enforce.",
    );
}
