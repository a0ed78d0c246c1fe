import { matchesWildcard } from "../../components/aws/fargate-selectors";
import { textAt } from "../../lib/tree";
import { isReason } from "../../lib/wording";
import { RULES } from "../../policy/rules";
import { type Finding, objectName } from "../part-api/check/findings";
import type { Silence } from "../part-api/check/rule";
import { describe, type StackObject } from "../part-api/rendered/objects";

export type Silenced = Finding & { reason: string };

/** The annotation whose value is the reason why a check's findings on an object are accepted. */
const annotationOf = (check: string): string => `eks-observability/silence-${check}`;

const isNamedBy = (finding: Finding, { check, object, message = "" }: Silence): boolean =>
  check === finding.check &&
  [finding.object, finding.object.replace(/ \(release .*/, "")].some((name) => matchesWildcard(object, name)) &&
  finding.message.includes(message);

/** Sets aside the findings that a setting or an annotation silences with a reason. */
export function withSilences(
  all: Finding[],
  objects: StackObject[],
  silences: Silence[] = [],
): { findings: Finding[]; silenced: Silenced[] } {
  // A finding on a file's object has no namespace unless the file has.
  const bodies = new Map(
    objects.flatMap((object) => [objectName(object.body), describe(object)].map((name) => [name, object.body])),
  );
  const findings: Finding[] = [];
  const silenced: Silenced[] = [];
  for (const finding of all) {
    const annotation = annotationOf(finding.check);
    const reason =
      silences.find((silence) => isNamedBy(finding, silence))?.reason ??
      textAt(bodies.get(finding.object), ["metadata", "annotations", annotation]);
    const stays = (why: string): number => findings.push({ ...finding, fix: `${finding.fix} ${why}` });
    if (reason === undefined) findings.push(finding);
    // Silenced here, it would still stop the deployment.
    else if (RULES.some(({ name }) => name === finding.check)) stays("A policy needs an exemption, not a silence.");
    else if (!isReason(reason)) stays(`To silence it, write the reason in ${annotation}.`);
    else silenced.push({ ...finding, reason });
  }
  return { findings, silenced };
}
