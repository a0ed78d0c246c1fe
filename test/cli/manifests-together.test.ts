import { expect, test } from "vitest";
import { stringify } from "yaml";
import { run } from "../../cli/main";
import { withSilences } from "../../proof/check/silences";
import { mergeValues } from "../../lib/values";
import { tempFile, tempFolder } from "../support/files";
import { stackFile } from "../support/plans";
import { TEAM_MISTAKES } from "../support/team-mistakes";

const objectsOf = (name: string) => TEAM_MISTAKES.find(([one]) => one === name)!.slice(2) as [any[], any[]];

function folderOf(files: Record<string, object[]>) {
  const folder = tempFolder();
  for (const [name, objects] of Object.entries(files))
    tempFile(name, objects.map((one) => JSON.stringify(one)).join("\n---\n"), folder);
  return folder;
}

async function check(files: Record<string, object[]>) {
  const { status, stdout } = await run(["check", "--manifests", folderOf(files), "--format", "json"]);
  return { status, ...JSON.parse(stdout) };
}

test("what the files only name is listed as not judged, and is no finding", async () => {
  const [, [, reader]] = objectsOf("a key that the Secret lacks");
  const [, [, , monitor]] = objectsOf("a port that is not there");
  const [, [caller]] = objectsOf("a misspelt gateway");
  const calling = JSON.parse(
    JSON.stringify(caller).replace("otel-gateway.monitoring", "orders.shop").replaceAll("payments", "web"),
  );
  const other = { apiVersion: "keda.sh/v1alpha1", kind: "ScaledObject", metadata: { name: "a" } };
  const elsewhere = mergeValues(monitor, {
    metadata: { name: "redis" },
    spec: { selector: { matchLabels: { app: "redis" } } },
  });
  const { status, findings, notJudged } = await check({ "a.yaml": [reader, calling, elsewhere, other] });
  expect({ status, findings }).toEqual({ status: 0, findings: [] });
  for (const name of ["Secret shop/database", "Service shop/orders", "ServiceMonitor shop/redis", "ScaledObject"])
    expect(notJudged.join("\n")).toContain(name);
});

test("variants of one application are judged apart", async () => {
  const [[fixedCount], scaled] = objectsOf("replicas beside an autoscaler");
  const [wrongPort] = objectsOf("a port that is not there");
  const { findings } = await check({ "dev/all.yaml": [fixedCount], "prod/all.yaml": scaled, "qa/all.yaml": wrongPort });
  expect(findings).toMatchObject([{ check: "monitors", file: expect.stringContaining("qa"), line: 5 }]);
});

test("an object with no namespace is in that of the others", async () => {
  const [, [pods, service, monitor]] = objectsOf("a port that is not there");
  expect((await check({ "a.yaml": [pods, service, { ...monitor, metadata: { name: "payments" } }] })).findings).toEqual(
    [],
  );
});

test("an annotation silences one check on one object, if it gives a reason", async () => {
  const [[pods, service, monitor]] = objectsOf("a port that is not there");
  const annotated = (check: string, reason: string) => ({
    "a.yaml": [
      pods,
      service,
      mergeValues(monitor, { metadata: { annotations: { [`eks-observability/silence-${check}`]: reason } } }),
    ],
  });
  const reason = "The mesh adds this port.";
  expect(await check(annotated("monitors", reason))).toMatchObject({ status: 0, findings: [], silenced: [{ reason }] });
  expect((await run(["check", "--manifests", folderOf(annotated("monitors", reason))])).stdout).toMatch(
    /Silenced\n.*Reason: The mesh/,
  );
  expect(await check(annotated("queries", reason))).toMatchObject({ status: 1, silenced: [] });
  expect(await check(annotated("monitors", "true"))).toMatchObject({
    status: 1,
    findings: [{ fix: expect.stringContaining("write the reason") }],
  });
});

test("a setting silences by check, object and message, but no policy", () => {
  const finding = (check: string, object: string, message = "Its port is wrong.") =>
    ({ check, object, message, level: "error", fix: "Mend it." }) as const;
  const all = [
    finding("monitors", "ServiceMonitor shop/a (release shop)"),
    finding("monitors", "ServiceMonitor shop/b", "Its selector is wrong."),
    finding("monitors", "ServiceMonitor bank/a"),
    finding("job-restart-policy", "Job shop/a"),
  ];
  const { findings, silenced } = withSilences(
    all,
    [],
    [
      { check: "monitors", object: "ServiceMonitor shop/?", message: "port", reason: "Known." },
      { check: "job-restart-policy", object: "*", reason: "Known." },
    ],
  );
  expect(silenced).toEqual([{ ...all[0], reason: "Known." }]);
  expect(findings).toEqual([
    all[1],
    all[2],
    { ...all[3], fix: "Mend it. A policy needs an exemption, not a silence." },
  ]);
});

test("a silence with no reason is refused", async () => {
  const config = stackFile({ check: { silence: [{ check: "queries", object: "*", reason: "yes" }] } });
  const { status, stderr } = await run(["plan", "--stack", "dev", "--config", config]);
  expect(status).toBe(2);
  expect(stderr).toContain("check.silence[0].reason");
});

test("a finding on a rule has that rule's line", async () => {
  const text = stringify(objectsOf("an open bracket")[0][0]);
  const { stdout } = await run(["check", "--manifests", tempFile("rules.yaml", text), "--format", "json"]);
  const [{ line }] = JSON.parse(stdout).findings;
  expect(text.split("\n")[line - 1]).toContain("alert: Declined");
});
