import { counted, figure } from "../../lib/wording";
import type { Proof } from "../../proof";
import type { Block } from "./format";

function validatorLines({ validators, dryRun }: Proof): string[] {
  const unjudged = (count: number): string => (count > 0 ? `, and could not judge ${count} more` : "");
  const absent = validators.filter(({ version }) => version === null).map(({ program }) => program);
  return [
    ...validators
      .filter(({ version }) => version !== null)
      .map((run) => `${run.program} ${run.version} judged ${counted(run.judged, "file")}${unjudged(run.skipped)}.`),
    ...(dryRun
      ? [`The API server of ${dryRun.context} judged ${counted(dryRun.judged, "object")}${unjudged(dryRun.skipped)}.`]
      : []),
    ...(absent.length > 0
      ? [`These validators are not installed: ${absent.join(", ")}. Add --images to run them in Docker.`]
      : []),
  ];
}

function provedLines({ counts, room }: Proof): string[] {
  const left =
    room &&
    `On ${counted(room.nodes, "node")} they leave ${figure(room.cpu)} CPUs, ${figure(room.memory / 2 ** 30)} GiB and ${counted(room.pods, "pod slot")} unrequested.`;
  return [
    `The schemas and the policies accept ${counted(counts.objects, "object")}.`,
    `The pods of ${counted(counts.workloads, "workload")} have what they name. ${left ?? "The nodes' size is not known, so room was not judged."}`,
    ...(counts.addresses > 0 ? [`Each of ${counts.addresses} in-cluster addresses leads to a pod.`] : []),
    ...(counts.monitors + counts.ruleGroups > 0
      ? [`${counted(counts.monitors, "monitor")} and ${counted(counts.ruleGroups, "rule group")} are valid.`]
      : []),
  ];
}

/** Which real programs were asked, who sends what to whom, and what a run that `passed` has shown. */
export function proofBlocks(proof: Proof, passed: boolean): Block[] {
  const asked = validatorLines(proof);
  const arrows = proof.flows;
  return [
    ...(passed ? [{ heading: "Proved" }, { items: provedLines(proof) }] : []),
    ...(asked.length > 0 ? [{ heading: "Validators" }, { items: asked }] : []),
    ...(arrows.length > 0 ? [{ title: "Who sends what to whom", arrows }] : []),
  ];
}
