import { DAY, formatDuration } from "../../lib/duration";
import { effectiveRetention, type Period } from "../../policy/effective";
import { releasesOf } from "../helm/releases";
import { type Baseline, EXPORT_FIRST, type Hazard } from "../kit/changes/types";
import { partsOf } from "../parts";
import { ofType } from "../plan/types";
import { successor } from "./infrastructure";

const period = (seconds: number): string => (seconds === Infinity ? "for ever" : formatDuration(seconds));

function shortened(urn: string, what: string, was: number, is: number): Hazard[] {
  if (!(is < was)) return [];
  const message = `Retention of ${what} is shortened from ${period(was)} to ${period(is)}. This deletes data older than ${period(is)}, and lengthening it again brings nothing back.`;
  return [{ kind: "retention", urn, message, fix: EXPORT_FIRST }];
}

/** A scope with no period of its own, such as a new stream, has its tenant's or else the store's. */
function secondsIn(periods: Period[], scope: string): number {
  const own = periods.find((entry) => entry.scope === scope);
  const tenant = periods.find((entry) => scope.startsWith(`${entry.scope} stream `));
  return (own ?? tenant ?? periods.find((entry) => entry.scope === "default"))?.seconds ?? NaN;
}

function storeWarnings(before: Baseline, after: Baseline): Hazard[] {
  return before.resources.flatMap((old) => {
    const [was, is] = [effectiveRetention(old), effectiveRetention(successor(after, old) ?? old)];
    const scopes = new Map([...was, ...is].map(({ scope, signal }) => [scope, signal]));
    return [...scopes].flatMap(([scope, signal]) => {
      const what = scope === "default" ? signal : `${signal} (${scope})`;
      return shortened(old.urn, what, secondsIn(was, scope), secondsIn(is, scope));
    });
  });
}

function partWarnings(before: Baseline, after: Baseline): Hazard[] {
  return releasesOf(before.resources).flatMap((old) => {
    const now = releasesOf(after.resources).find(({ urn }) => urn === old.urn);
    return now ? partsOf(old.chart).flatMap((part) => part.retentionWarnings?.(old, now) ?? []) : [];
  });
}

export function retentionWarnings(before: Baseline, after: Baseline): Hazard[] {
  const logGroups = ofType(before.resources, "aws:cloudwatch/logGroup:LogGroup").flatMap((old) => {
    const [was = NaN, is = NaN] = [old, successor(after, old) ?? old].map(
      ({ inputs }) => Number(inputs.retentionInDays) * DAY || Infinity,
    );
    return shortened(old.urn, `CloudWatch log group ${old.name}`, was, is);
  });
  return [...storeWarnings(before, after), ...partWarnings(before, after), ...logGroups];
}
