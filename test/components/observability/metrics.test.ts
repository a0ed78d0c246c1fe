import { describe, expect, it } from "vitest";
import { ROLE_PREFIXES } from "../../../components/aws/github-permissions";
import { metrics } from "../../../infra/settings/metrics";
import { all, one, plan, release, waitsFor } from "../../support/plans";

const ID = "ws-12345678-abcd-1234-abcd-123456789012";
const ARN = `arn:aws:aps:eu-west-1:111122223333:workspace/${ID}`;
const url = "https://mimir.example.com/api/v1/push";

describe("remote write", () => {
  it.each([
    [ID, "us-west-2", expect.stringMatching(new RegExp(`^arn:aws:aps:us-west-2:\\d{12}:workspace/${ID}$`))],
    [ARN, "eu-west-1", ARN],
  ])("to the workspace %s has a role that can only write there", async (workspace, region, Resource) => {
    const planned = await plan("prod", { "aws:region": "us-west-2", metrics: { remoteWrite: { workspace } } });
    const grant = one(planned, "RolePolicy", "eks-prometheus");
    expect(JSON.parse(grant.inputs.policy).Statement).toEqual([
      { Effect: "Allow", Action: ["aps:RemoteWrite"], Resource },
    ]);
    const stack = release(planned, "kube-prometheus-stack");
    const { prometheusSpec, serviceAccount } = stack.inputs.values.prometheus;
    expect(prometheusSpec.remoteWrite).toMatchObject([
      { url: `https://aps-workspaces.${region}.amazonaws.com/workspaces/${ID}/api/v1/remote_write`, sigv4: { region } },
    ]);
    expect(Object.values(prometheusSpec.podMetadata.annotations)).toEqual(Object.values(serviceAccount.annotations));
    expect(waitsFor(planned, stack, grant)).toBe(true);
    expect(ROLE_PREFIXES).toContain(`${one(planned, "Role", "eks-prometheus").name}-`);
    expect(planned.violations.filter(({ level }) => level === "mandatory")).toEqual([]);
  });

  it("is off by default, and annotated pods can be turned off", async () => {
    const planned = await plan("dev", { metrics: { annotatedPods: false } });
    expect(
      release(planned, "kube-prometheus-stack").inputs.values.prometheus.prometheusSpec.remoteWrite,
    ).toBeUndefined();
    expect(all(planned, "Role").filter(({ name }) => name.includes("prometheus"))).toEqual([]);
    expect(all(planned, "ScrapeConfig")).toEqual([]);
  });

  it.each([
    [{}, "names no destination"],
    [{ url, workspace: ID }, "both url and workspace"],
    [{ workspace: "metrics" }, "is not a workspace"],
    [{ workspace: ID, tenant: "a" }, "takes no"],
    [{ url: "mimir:9009" }, "not an HTTP address"],
    [{ url: `https://aps-workspaces.us-west-2.amazonaws.com/workspaces/${ID}` }, "Set workspace"],
    [{ url, basicAuth: { secretName: "a" }, bearerToken: { secretName: "b" } }, "both basicAuth and bearerToken"],
    [{ url, replicaLabel: "pod" }, "already have"],
    [{ url, cluster: "$1" }, "not a plain name"],
  ])("refuses %j", (remoteWrite, message) => {
    expect(metrics.safeParse({ remoteWrite }).error?.message).toContain(message);
  });

  it("refuses a password in the URL without printing it", async () => {
    const remoteWrite = { url: "https://me:hunter2@mimir.example.com/push" };
    const error = await plan("dev", { metrics: { remoteWrite } }).catch((thrown) => thrown);
    expect(error.message).toContain("metrics.remoteWrite");
    expect(error.message).not.toContain("hunter2");
  });
});
