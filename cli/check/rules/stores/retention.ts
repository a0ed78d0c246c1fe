import { read } from "../../../../policy/data";
import { policyConfig } from "../../../../policy/config";
import { lokiRetention, releaseRetention, type Retention, tempoRetention } from "../../../../policy/effective";
import { layer } from "../../../../policy/effective/config";
import { flagLayers, parseFlags } from "../../../../policy/effective/flags";
import { LOKI_FLAGS } from "../../../../policy/effective/loki-chart";
import { TEMPO_FLAGS } from "../../../../policy/effective/tempo-chart";
import { contextFor } from "../../../../policy/evaluate";
import { judgeRetention } from "../../../../policy/rules/retention/periods";
import { policyFinding } from "../../findings";
import type { Process } from "../../model/configs";
import { describe } from "../../model/objects";
import type { RenderedStack } from "../../model/stack";
import type { Problem } from "../../rule";
import { runs } from "./loki";
import { argsOf, isReadable, minorOf, overridesFile, targetsOf } from "./processes";

function retentionOf(process: Process): Retention {
  const loki = process.program === "loki";
  const flags = parseFlags(argsOf(process), ["args"], []);
  const config = [layer(process.config?.value, []), ...flagLayers(flags, loki ? LOKI_FLAGS : TEMPO_FLAGS, [])];
  const tenants = { value: read(overridesFile(process)?.value, ["overrides"]), path: ["overrides"] };
  if (loki) return lokiRetention(config, tenants);
  const worker = targetsOf(process).includes("backend-worker") || Number.parseInt(minorOf(process) ?? "") >= 3;
  return tempoRetention(config, tenants, worker ? "backend_worker" : "compactor");
}

/** The policy rules predict retention from a release's values. This holds them to what the chart really rendered. */
export function* retentionProblems(stack: RenderedStack): Iterable<Problem> {
  const { resources } = stack.plan;
  const context = contextFor(policyConfig(stack.plan.stack), resources);
  const deleters = [
    ...stack.processes("loki").filter((process) => runs(process, "compactor")),
    ...stack
      .processes("tempo")
      .filter((process) => /all|single-binary|compactor|backend-worker/.test(targetsOf(process).join())),
  ];
  for (const process of deleters.filter(isReadable)) {
    const { owner } = process.pods;
    const release = resources.find(({ urn }) => urn === owner.urn);
    const predicted = release && releaseRetention(release);
    // The plan has reported these already, or the user has exempted them.
    if (predicted && judgeRetention(predicted, context).length > 0) continue;
    for (const { message } of judgeRetention(retentionOf(process), context))
      yield policyFinding(
        { policy: "stores", level: "mandatory", message: `As rendered, ${message}` },
        describe(owner),
      );
  }
}
