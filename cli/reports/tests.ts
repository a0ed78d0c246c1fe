import { counted } from "../../lib/wording";
import type { TestReport } from "../../proof";
import type { Block } from "./format";

type Audience = TestReport["alerts"][number];

function receiverLine({ name, by, muted, active }: Audience["receivers"][number]): string {
  const times = [
    ...(active.length > 0 ? [`only during ${active.join(" or ")}`] : []),
    ...(muted.length > 0 ? [`except during ${muted.join(" or ")}`] : []),
  ];
  return [`${name}, by ${by.join(" and ")}`, ...times].join(", ");
}

function audienceBlocks({ labels, receivers }: Audience): Block[] {
  const written = Object.entries(labels).map(([name, value]) => `${name}=${value}`);
  return [
    { heading: `Who is told of ${written.join(", ")}` },
    receivers.length > 0 ? { items: receivers.map(receiverLine) } : { items: ["Nobody."], tone: "doubtful" },
  ];
}

/** `missed` says for each expectation that did not hold why not. */
export function testBlocks({ rules, files, alerts, notes }: TestReport, missed: string[]): Block[] {
  const failed = files.filter(({ passed }) => !passed);
  const tests = files.reduce((sum, file) => sum + file.tests, 0);
  const summary = `Ran ${counted(tests, "test")} in ${counted(files.length, "file")} against ${counted(rules, "rule")}`;
  const verdict: Block =
    failed.length > 0
      ? { heading: `${summary}: ${counted(failed.length, "file")} failed`, tone: "bad" }
      : { heading: `${summary}: all passed`, tone: "good" };
  return [
    ...alerts.flatMap(audienceBlocks),
    ...(missed.length > 0 ? [{ items: missed, tone: "bad" as const }] : []),
    ...failed.flatMap(({ file, output }) => [{ heading: `${file} failed` }, { lines: output.split("\n") }]),
    ...(notes.length > 0 ? [{ heading: "Notes" }, { items: notes }] : []),
    ...(files.length > 0 ? [verdict] : []),
  ];
}
