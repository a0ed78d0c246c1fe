import { counted } from "../../lib/wording";
import type { Finding } from "../../proof/part-api/check/findings";
import type { Proof } from "../../proof";
import type { Block } from "./format";

/** The findings, errors first, under a heading that says what was checked. */
export function findingBlocks(checked: string, findings: Finding[]): Block[] {
  const [errors = [], warnings = []] = (["error", "warning"] as const).map((wanted) =>
    findings.filter(({ level }) => level === wanted),
  );
  const items = [...errors, ...warnings].map(({ check, level, object, message, fix, file, line }) => {
    const subject = file === undefined ? object : `${file}:${line}`;
    return `${subject}: ${level} [${check}] ${message}${fix === message ? "" : ` Fix: ${fix}`}`;
  });
  const heading = `Checked ${checked}: ${counted(errors.length, "error")}, ${counted(warnings.length, "warning")}`;
  const tone = [...errors, ...warnings].map(({ level }) => (level === "error" ? "bad" : "doubtful"));
  return items.length > 0 ? [{ heading }, { items, tone }] : [{ heading, tone: "good" }];
}

/** What a run has left out, by the user's choice or for want of knowledge. */
export function leftOutBlocks({ silenced, notJudged }: Pick<Proof, "silenced" | "notJudged">): Block[] {
  const accepted = silenced.map(
    ({ object, check, message, reason }) => `${object}: [${check}] ${message} Reason: ${reason}`,
  );
  return [
    ...(notJudged.length > 0 ? [{ heading: "Not judged" }, { items: notJudged }] : []),
    ...(accepted.length > 0 ? [{ heading: "Silenced" }, { items: accepted }] : []),
  ];
}
