import { CHARTS } from "../../components/charts";
import { DAY, formatDuration } from "../../components/support/duration";
import { effectiveRetention, type Period } from "../../policy/effective";
import { prometheusChartRetention } from "../../policy/effective/prometheus";
import { releasesOf } from "../helm/releases";
import { ofType, successor } from "./infrastructure";
import type { Baseline } from "./saved-plan";
import type { Hazard } from "./types";

const EXPORT_FIRST = "Export or copy what you still need before you deploy.";

const period = (seconds: number): string => (seconds === Infinity ? "for ever" : formatDuration(seconds));

function shortened(urn: string, what: string, was: number, is: number): Hazard[] {
  if (!(is < was)) return [];
  return [
    {
      kind: "retention",
      urn,
      message: `Retention of ${what} is shortened from ${period(was)} to ${period(is)}. This deletes data older than ${period(is)}, and lengthening it again brings nothing back.`,
      fix: EXPORT_FIRST,
    },
  ];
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

/** Prometheus also drops its oldest blocks to stay under a size. */
function sizeWarnings(before: Baseline, after: Baseline): Hazard[] {
  return releasesOf(before.resources).flatMap((old): Hazard[] => {
    const now = releasesOf(after.resources).find(({ urn }) => urn === old.urn);
    if (!now || old.chart !== CHARTS.kubePrometheusStack.chart) return [];
    const floor = Math.min(...prometheusChartRetention(old.values).caps.map(({ bytes }) => bytes));
    const lower = prometheusChartRetention(now.values).caps.find(({ bytes }) => bytes < floor);
    if (!lower) return [];
    const message = `Retention of metrics by size is lowered to ${String(lower.value)}. This deletes data beyond that size, oldest first.`;
    return [{ kind: "retention", urn: old.urn, message, fix: EXPORT_FIRST }];
  });
}

export function retentionWarnings(before: Baseline, after: Baseline): Hazard[] {
  const logGroups = ofType(before, "aws:cloudwatch/logGroup:LogGroup").flatMap((old) => {
    const [was = NaN, is = NaN] = [old, successor(after, old) ?? old].map(
      ({ inputs }) => Number(inputs.retentionInDays) * DAY || Infinity,
    );
    return shortened(old.urn, `CloudWatch log group ${old.name}`, was, is);
  });
  return [...storeWarnings(before, after), ...sizeWarnings(before, after), ...logGroups];
}
