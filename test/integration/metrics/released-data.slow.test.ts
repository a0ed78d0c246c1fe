// What the released stacks' Prometheus wrote, opened by the one that is deployed today.
import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import { tempFolder } from "../../support/files";
import { remoteWrite } from "../dashboards/remote-write";
import { render, skippingCharts } from "../support/charts";
import { stopAll, until } from "../support/processes";
import { program } from "../support/programs";
import { startPrometheus } from "../support/prometheus";

const KPS = "kube-prometheus-stack";
const HOUR = 3600;

const specOf = async () => (await render("dev", {}, [KPS])).get("Prometheus", `${KPS}-prometheus`).spec;
const versionOf = (name: string) => /version (\S+)/.exec(String(execFileSync(program(name), ["--version"])))![1];

describe.skipIf(skippingCharts)("an upgrade of Prometheus", () => {
  afterAll(stopAll);

  it("ends at the version under test", async () => {
    expect(versionOf("prometheus-released")).toBe("3.14.0");
    expect((await specOf()).version).toBe(`v${versionOf("prometheus")}-distroless`);
  });

  it("keeps blocks, the head, late samples and exemplars, even after a kill", async () => {
    const [spec, folder] = [await specOf(), tempFolder()];
    const now = Math.floor(Date.now() / 1000);
    const every = (from: number, to: number) =>
      Array.from({ length: (to - from) / 30 }, (_, index): [number, number] => [from + 30 * index, index]);
    const old = await startPrometheus(spec, {}, folder, [], undefined, "prometheus-released");
    await remoteWrite(old.url, [
      { labels: { __name__: "orders_total" }, samples: every(now - 7 * HOUR, now), exemplar: { trace_id: "abc" } },
    ]);
    const isBlock = (name: string) => /^[\dA-Z]{26}$/.test(name);
    await until("a block", () => readdirSync(join(folder, "data")).filter(isBlock).length >= 2, 180);
    await remoteWrite(old.url, [{ labels: { __name__: "orders_total" }, samples: [[now - 10 * 60 + 7, -1]] }]);

    const contentOf = async ({ api }: typeof old) => ({
      samples: (await api("query", { query: "orders_total[8h]", time: String(now) })).result[0].values,
      exemplars: await api("query_exemplars", { query: "orders_total" }),
    });
    const before = await contentOf(old);
    expect(before.samples).toHaveLength((7 * HOUR) / 30 + 1);
    expect(before.exemplars).toHaveLength(1);
    await old.stop("SIGKILL");

    const current = await startPrometheus(spec, {}, folder);
    expect(await contentOf(current)).toEqual(before);
    await remoteWrite(current.url, [{ labels: { __name__: "orders_total" }, samples: [[now, 7]] }]);
    expect((await contentOf(current)).samples).toHaveLength(before.samples.length + 1);
  });
});
