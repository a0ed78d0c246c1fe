// Records a release: npx tsx test/compatibility/record.ts
import { copyFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { planStack } from "../../proof/stacks/plan";
import type { Plan } from "../../proof/plan/types";
import { compact } from "./resources";
import { SURFACES } from "./surfaces";

const STACKS = join(__dirname, "../../stacks");
const fixture = (name: string) => join(__dirname, "fixtures", name);

async function record() {
  const plans: Plan[] = [];
  for (const file of readdirSync(STACKS)) {
    const stack = /^Pulumi\.(.+)\.yaml$/.exec(file)?.[1];
    if (!stack) continue;
    copyFileSync(join(STACKS, file), fixture(file));
    const plan = await planStack({ stack, config: fixture(file) }, () => {});
    plans.push(plan);
    const { resources, ...rest } = plan;
    // One resource a line, so that a diff names what changed.
    const lines = resources.map((resource) => JSON.stringify(compact(resource))).sort();
    const text = `${JSON.stringify(rest).slice(0, -1)},"resources":[\n${lines.join(",\n")}\n]}\n`;
    writeFileSync(fixture(`${stack}.plan.json`), text);
  }
  for (const [name, facts] of Object.entries(SURFACES))
    writeFileSync(fixture(`${name}.txt`), `${(await facts(plans)).join("\n")}\n`);
}

void record();
