// Overrides that are modelled on public reports, and their corrected twins. The expected results are model-labelled.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { CHECKS } from "../../../proof/check/rules";
import { skippingCharts } from "../support/charts";
import { findingsOf } from "../support/check";

const cases: any[] = JSON.parse(readFileSync(join(__dirname, "fixtures/wiring.json"), "utf8"));

describe.skipIf(skippingCharts)("check on wiring, flags and limits", () => {
  test.each(cases)("$name", async ({ settings, stack, word }) => {
    const findings = await findingsOf(CHECKS, settings, stack);
    if (word) expect(findings.map(({ message }) => message.toLowerCase()).join("\n")).toContain(word);
    else expect(findings).toEqual([]);
  });
});
