import { type Duration, toSeconds } from "../../../lib/duration";
import type { Problem } from "../../../lib/options/problems";
import { LEAST_LOCAL_RETENTION } from "../../contracts/long-term";
import type { LongTerm } from "./options";

/** Where the period that Prometheus keeps does not go with the bucket's. */
export function* localRetentionProblems(local: Duration, { retention }: LongTerm): Generator<Problem> {
  if (toSeconds(local) < toSeconds(LEAST_LOCAL_RETENTION))
    yield [
      ["retention", "metrics"],
      `deletes blocks before metrics.longTerm can upload them. Write ${LEAST_LOCAL_RETENTION} or more.`,
    ];
  if (toSeconds(retention) < toSeconds(local))
    yield [
      ["metrics", "longTerm", "retention"],
      `is shorter than the ${local} that Prometheus keeps itself. Raise it, or shorten retention.metrics.`,
      ["retention"],
    ];
}
