import { expect, it } from "vitest";
import { alloyMismatches } from "../../../cli/check/rules/configs/alloy";
import { wiring } from "../../../cli/check/rules/configs/collector";
import { ports } from "../../../cli/check/rules/configs/collector-pod";
import { retentionProblems } from "../../../cli/check/rules/stores/retention";

const messages = (found: Iterable<{ message: string }>) => [...found].map(({ message }) => message).join("\n");

it("follows Alloy's brackets and references, outside strings and comments", () => {
  const text = 'loki.write "a" { url = "http://x/{" } // }\nloki.process "b" { forward_to = [loki.write.a.receiver] }';
  expect(alloyMismatches(text)).toEqual([]);
  expect(messages(alloyMismatches(text.replace("write.a", "write.c")))).toContain("loki.write.c.receiver");
  expect(messages(alloyMismatches(text.slice(0, -1)))).toContain("line 2");
});

it("wants a connector on both sides, and both ends on a pipeline", () => {
  const config = { connectors: { count: null }, service: { pipelines: { logs: { exporters: ["count"] } } } };
  expect(messages(wiring(config))).toBe("pipeline logs has no receivers\nconnector count is only among exporters");
});

it("finds a shared port and a probe that nothing answers", () => {
  const protocols = { grpc: { endpoint: ":4317" }, http: { endpoint: ":4317" } };
  const value = { receivers: { otlp: { protocols } }, service: { pipelines: { logs: { receivers: ["otlp"] } } } };
  const process: any = { config: { value }, container: { livenessProbe: { httpGet: { port: 13133 } } } };
  expect(messages(ports(process))).toMatch(/share port 4317\nlivenessProbe calls port 13133/);
});

it("judges retention on the rendered configuration and its flags", () => {
  const judge = (...args: string[]) => {
    const value = {
      limits_config: { retention_period: "168h" },
      compactor: { retention_enabled: true, delete_request_store: "s3" },
    };
    const loki = { program: "loki", config: { value }, container: { args }, files: new Map(), pods: { owner: {} } };
    const stack: any = {
      plan: { stack: "dev", resources: [] },
      processes: (name: string) => (name === "loki" ? [loki] : []),
    };
    return messages(retentionProblems(stack));
  };
  expect(judge()).toBe("");
  expect(judge("-compactor.retention-enabled=false")).toContain("for ever");
});
