// Writes the data that the product takes from the pinned programs and charts. Run it after changing a pin.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { startControlPlane } from "../integration/cluster/harness/control-plane";
import { stopAll } from "../integration/support/processes";
import { ROOT } from "../support/files";
import { GENERATED, KUBERNETES_FILE, kubernetesSchemas } from "./generated";

async function main() {
  for (const [file, generate] of Object.entries(GENERATED)) writeFileSync(join(ROOT, file), await generate());
  const { api } = await startControlPlane();
  writeFileSync(join(ROOT, KUBERNETES_FILE), await kubernetesSchemas((path) => api.send("GET", path)));
}

void main().finally(stopAll);
