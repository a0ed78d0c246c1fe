import { parseQuantity } from "../../../components/support/quantity";
import type { PlannedRelease } from "../../helm/releases";
import { diffValues } from "../diff";
import { shown } from "../infrastructure";
import type { Hazard, ValueChange } from "../types";
import { holdersOf } from "./charts";
import type { Holder } from "./holder";

/** A Kubernetes quantity in bytes, or NaN. */
const bytes = (quantity: unknown): number => parseQuantity(quantity) ?? NaN;

const isSize = ({ path }: ValueChange): boolean => /(^|\.)size$/.test(path);
const grows = (change: ValueChange): boolean => isSize(change) && bytes(change.after) > bytes(change.before);

function claimChanges({ claims: old }: Holder, { claims: now }: Holder): ValueChange[] {
  if (old.length !== now.length) return [{ path: "the number of claims", before: old.length, after: now.length }];
  const changes = old.length === 1 ? diffValues(old[0], now[0]) : diffValues(old, now, "claims");
  return [...changes].filter((change) => !(isSize(change) && bytes(change.before) === bytes(change.after)));
}

const listed = (changes: ValueChange[]): string =>
  changes.map(({ path, before, after }) => `${path} from ${shown(before)} to ${shown(after)}`).join(", ");

type Advice = Pick<Hazard, "message" | "fix">;

const RESTORE = "snapshot each volume and restore it into a claim of the new name, size or class";

function gone({ kind, name, namespace }: Holder, modeChanged: boolean): Advice {
  const fate = kind === "PersistentVolumeClaim" ? "Helm deletes the claim" : "Its disks are abandoned or deleted";
  return {
    message: `${kind} ${namespace}/${name} is removed or renamed. ${fate}, and whatever takes its place starts empty.`,
    fix: modeChanged
      ? "Keep logs.mode, or first stop sending logs and POST /flush to each ingester, so that everything is in the bucket. Delete the old claims afterwards."
      : `Keep its name, namespace and persistence. Or let it flush what it holds, then ${RESTORE}.`,
  };
}

function changed(old: Holder, now: Holder): Advice | undefined {
  const { kind, name, namespace, path } = old;
  const claims = claimChanges(old, now);
  if (kind === "PersistentVolumeClaim") {
    const refused = claims.filter((change) => !grows(change));
    if (refused.length === 0) return undefined;
    return {
      message: `${kind} ${name} (${path}) changes ${listed(refused)}. A bound claim can only grow.`,
      fix: `Restore the old value, or copy the files to a new claim and name it in ${path}.existingClaim.`,
    };
  }
  const changes = [...claims, ...diffValues(old.fixed, now.fixed)];
  if (changes.length === 0) return undefined;
  const native = kind === "StatefulSet";
  const disks = changes.every(grows)
    ? "Grow each of its claims with `kubectl patch pvc`"
    : `Restore the old value. Or, where the disks change, ${RESTORE}`;
  const orphan = native ? `, run \`kubectl --namespace ${namespace} delete statefulset ${name} --cascade=orphan\`` : "";
  const subject = claims.length > 0 ? `its claim template (${path})` : "an immutable field";
  const result = native
    ? "Kubernetes refuses that update."
    : "The operator recreates the StatefulSet, but its volumes do not follow: they stay as they are or are left behind.";
  return {
    message: `${kind} ${name} changes ${subject}: ${listed(changes)}. ${result}`,
    fix: `${disks}${orphan}, and then deploy.`,
  };
}

/** What an upgrade of one release does to its disks. */
export function diskHazards(old: PlannedRelease, now: PlannedRelease): Hazard[] {
  const holders = holdersOf(now);
  return holdersOf(old).flatMap((was) => {
    const is = holders.find(
      ({ kind, name, namespace }) => kind === was.kind && name === was.name && namespace === was.namespace,
    );
    if (!is && (was.disposable || was.claims.length === 0)) return [];
    const advice = is ? changed(was, is) : gone(was, old.values.deploymentMode !== now.values.deploymentMode);
    return advice ? [{ kind: "disk", urn: old.urn, message: `${old.name}: ${advice.message}`, fix: advice.fix }] : [];
  });
}
