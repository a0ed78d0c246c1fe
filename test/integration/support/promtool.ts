import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { stringify } from "yaml";
import type { AlertCase, RecordingCase } from "../../support/alert-cases";
import { tempFile, tempFolder } from "../../support/files";
import { program } from "./programs";

const selector = (labels: Record<string, string>) =>
  Object.entries(labels)
    .map(([name, value]) => `${name}=${JSON.stringify(value)}`)
    .join(",");

function expectations(testCase: AlertCase | RecordingCase): [string, Record<string, number>][] {
  if ("expect" in testCase) return Object.entries(testCase.expect).map(([query, result]) => [`(${query}) * 1`, result]);
  const count = (labels = {}) =>
    `count(ALERTS{${selector({ alertname: testCase.alert, alertstate: "firing", ...labels })}}) or vector(0)`;
  return [
    [count(), { "{}": testCase.firing.length }],
    ...testCase.firing.map((labels): [string, any] => [`clamp_max(${count(labels)}, 1)`, { "{}": 1 }]),
  ];
}

/** Runs one case on the real promtool against rule groups in the rule-file format. Rejects with promtool's report. */
export async function promtoolTest(groups: any[], testCase: AlertCase | RecordingCase) {
  const { series, at, interval = "1m" } = testCase;
  const alerts = groups.flatMap(({ rules }) => rules.map(({ alert }: any) => alert));
  if ("alert" in testCase && !alerts.includes(testCase.alert)) throw new Error(`No rule is named ${testCase.alert}`);
  const folder = tempFolder();
  const test = {
    interval,
    input_series: Object.entries(series).map(([name, values]) => ({ series: name, values })),
    promql_expr_test: expectations(testCase).map(([expr, result]) => ({
      expr,
      eval_time: at,
      exp_samples: Object.entries(result).map(([labels, value]) => ({ labels, value })),
    })),
  };
  const file = {
    rule_files: [tempFile("rules.yaml", stringify({ groups }), folder)],
    evaluation_interval: interval,
    fuzzy_compare: true,
    group_eval_order: groups.map(({ name }) => name),
    tests: [test],
  };
  await promisify(execFile)(program("promtool"), [
    "test",
    "rules",
    tempFile("test.yaml", stringify(file), folder),
  ]).catch(({ stdout, stderr }) => {
    throw new Error(stdout + stderr);
  });
}
