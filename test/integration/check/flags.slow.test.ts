import { spawnSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import { releasesOf } from "../../../proof/helm/releases";
import { PROGRAMS } from "../../../proof/check/rules/flags/programs";
import { syntaxFaults } from "../../../proof/check/rules/flags/syntax";
import { Table } from "../../../proof/check/rules/flags/table";
import { checkStack } from "../../../proof/check/stack";
import { commandsOf } from "../../../proof/part-api/rendered/commands";
import { tempFolder } from "../../support/files";
import { plan } from "../../support/plans";
import { renderer, skippingCharts } from "../support/charts";
import { program } from "../support/programs";

// Each program is given a file that does not exist, so that it ends as soon as it has read its flags.
const REAL: [binary: string, name: string, version: string, start: string[], lines: string[]][] = [
  [
    "prometheus",
    "prometheus",
    "3.16.0",
    ["--config.file=missing"],
    [
      "--storage.tsdb.min-block-duration=2h --no-storage.tsdb.wal-compression --query.max-samples=5e+07",
      "--enable-feature=a --enable-feature b --query.timeout 1d",
      "--storage.tsdb.retention=1d",
      "--web.enable-admin-api=true",
      "--query.timeout=1m --query.timeout=2m",
      "-query.timeout=1m",
      "--no-query.timeout",
      "--query.timeout=30",
      "--query.timeout",
      "--storage.tsdb.retention.size=10Gi",
      "--log.level=verbose",
      "extra",
    ],
  ],
  [
    "thanos",
    "thanos",
    "0.42.4",
    ["store", "--objstore.config-file=missing"],
    [
      "--sync-block-duration=1d --index-cache-size=1GiB --store.caching-bucket.config-file=missing",
      "--index-cache-size=1G",
      "--query.timeout=1m",
      "--block-sync-concurrency=many",
    ],
  ],
  [
    "prometheus-operator",
    "prometheus-operator",
    "0.93.1",
    ["--short-version"],
    [
      "-kubelet-endpoints=false --kubelet-sync-period 5m",
      "--kubelet-sync-period=1d",
      "--kubelet-endpoints=no",
      "--manage-crds",
    ],
  ],
  [
    "otelcol",
    "collector",
    "0.165.0",
    ["--config=missing"],
    [
      "--feature-gates filelog.mtimeSortType",
      "-feature-gates=filelog.mtimeSortType",
      "--mem-ballast-size-mib=1",
      "--set",
    ],
  ],
];

const REFUSED =
  /Error parsing command|unknown (long |shorthand )?flag|flag needs an argument|flag provided but not|invalid (boolean )?value/i;

describe.skipIf(skippingCharts).each(REAL)("%s", (binary, name, version, start, lines) => {
  test.each(lines)("agrees on %s", (line) => {
    const words = line.split(" ");
    const run = spawnSync(program(binary), [...start, ...words], { cwd: tempFolder(), env: {}, encoding: "utf8" });
    const { parser } = [...PROGRAMS.values()].find((each) => each.name === name)!;
    const faults = [...syntaxFaults(new Table(name, version), name === "thanos" ? "store" : "", parser, words)];
    expect(faults.some(({ starts }) => !starts)).toBe(REFUSED.test(run.stderr));
  });
});

test.skipIf(skippingCharts)("the flags are those of the deployed versions (test/tools/flags)", async () => {
  const planned = await plan("prod", {
    metrics: { longTerm: { retention: "90d" } },
    probes: [{ name: "shop", url: "https://shop.example.com/" }],
    ingress: {},
    instrumentation: { enabled: true },
  });
  expect(releasesOf(planned.resources).map(({ name }) => name)).toContain("thanos");
  const { stack } = await checkStack({ plan: planned, renderer: renderer(), checks: [] });
  const unknown = commandsOf(stack).filter(({ image, version, words }) => {
    const table = new Table(PROGRAMS.get(image)?.name ?? "", version ?? "");
    return PROGRAMS.has(image) && !table.hasCommand("") && !table.hasCommand(words[0]!);
  });
  expect(unknown.map(({ image, version }) => `${image} ${version}`)).toEqual([]);
});
