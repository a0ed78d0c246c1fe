import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { ROOT, tempFile } from "../../support/files";
import { INVALID_TEMPLATES, VALID_TEMPLATES } from "../../support/templates";
import { GENERATED, KUBERNETES_FILE, kubernetesSchemas } from "../../tools/generated";
import { startControlPlane } from "../cluster/harness/control-plane";
import { render, skippingCharts } from "../support/charts";
import { stopAll } from "../support/processes";
import { program } from "../support/programs";

afterAll(stopAll);

const saved = (file: string) => readFileSync(join(ROOT, file), "utf8");

describe("generated data is that of the pinned programs (npm run generate)", () => {
  test.for(Object.entries(GENERATED))("%s", async ([file, generate], { skip }) => {
    skip(skippingCharts && /chart|outline/.test(file));
    expect(saved(file) === (await generate())).toBe(true);
  });

  test(KUBERNETES_FILE, async () => {
    const { api } = await startControlPlane();
    expect(saved(KUBERNETES_FILE) === (await kubernetesSchemas((path) => api.send("GET", path)))).toBe(true);
  });

  test.skipIf(skippingCharts)("and those are the deployed versions, so their fields are judged", async () => {
    const { ofKind, get } = await render("dev");
    const images = {
      metrics: ofKind("Prometheus")[0].spec.image,
      notifications: ofKind("Alertmanager")[0].spec.image,
      collectors: get("StatefulSet", "otel-gateway").spec.template.spec.containers[0].image,
    };
    for (const [part, image] of Object.entries(images))
      expect(image).toContain(/^version (.*)$/m.exec(saved(`proof/parts/${part}/fields.txt`))![1]);
  });
});

test("promtool agrees on which templates are valid", () => {
  const isValid = (summary: string) => {
    const rules = { groups: [{ name: "a", rules: [{ alert: "A", expr: "up", annotations: { summary } }] }] };
    try {
      execFileSync(program("promtool"), ["check", "rules", tempFile("rules", JSON.stringify(rules))], {
        stdio: "pipe",
      });
      return true;
    } catch {
      return false;
    }
  };
  expect(VALID_TEMPLATES.filter((text) => !isValid(text))).toEqual([]);
  expect(INVALID_TEMPLATES.filter(([text]) => isValid(text!))).toEqual([]);
});
