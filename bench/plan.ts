import { compare, EXECUTABLE, measureNode, pairedRuns, type Result } from "./measure";

const BARE_IMPORT = ["pulumi", "aws", "eks", "kubernetes"].map((sdk) => `require("@pulumi/${sdk}");`).join("");

export function benchPlan(): Result[] {
  const pairs = pairedRuns(
    9,
    () => measureNode([EXECUTABLE, "plan", "--stack", "prod"]),
    () => measureNode(["--eval", BARE_IMPORT]),
  );
  return [
    compare("plan time / SDK import", pairs, "seconds", 1.1),
    compare("plan memory / SDK import", pairs, "mebibytes", 1.5),
  ];
}
