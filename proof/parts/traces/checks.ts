import { ownFile } from "../../../lib/package";
import { mapAt } from "../../../lib/tree";
import type { Retention } from "../../../policy/effective/config";
import { tempoRetention } from "../../../policy/effective/tempo";
import { TEMPO_FLAGS } from "../../../policy/effective/tempo-chart";
import { type Mismatch, mismatches } from "../../part-api/check/fields";
import { bucketsIn, type BucketUse, bucketUsers, READ_AND_WRITE } from "../../part-api/check/needs";
import type { PartChecks } from "../../part-api/check/rule";
import { storeReadings, storeValidations } from "../../part-api/check/store-configs";
import { configLayers, tenantsIn } from "../../part-api/check/stores";
import { type Judge, strictProblems, type StrictProgram } from "../../part-api/check/strict";
import type { Process } from "../../part-api/rendered/configs";
import { minorOf, targetsOf } from "../../part-api/rendered/processes";
import { overrideProblems, overridesFile } from "./overrides";
import { tempoProblems } from "./store";

function tempoBuckets(config: unknown): BucketUse[] {
  const trace = mapAt(config, ["storage", "trace"]);
  return trace.backend === "s3" ? bucketsIn(mapAt(trace, ["s3"])) : [];
}

/** Tempo takes overrides nested or in the older flat form, but not a mixture. The form that fits better is the one meant. */
const closer = (nested: Mismatch[], flat: Mismatch[]): Mismatch[] => (flat.length < nested.length ? flat : nested);

const tempoConfig: Judge = (fields, value) => {
  const { overrides, ...rest } = mapAt(value, []);
  const own = fields.structs.get("overrides.Config");
  const flat = Object.entries(mapAt(overrides, [])).flatMap(([key, item]) => {
    const type = key !== "defaults" && own?.has(key) ? "overrides.Config" : "overrides.LegacyOverrides";
    return mismatches(fields, type, { [key]: item }, ["overrides"]);
  });
  return [
    ...mismatches(fields, "app.Config", rest),
    ...closer(mismatches(fields, "overrides.Config", overrides, ["overrides"]), flat),
  ];
};

const tempoTenants: Judge = (fields, value) => {
  const as = (type: string): Mismatch[] => mismatches(fields, type, mapAt(value, ["overrides"]), ["overrides"]);
  return closer(as("{}overrides.Overrides"), as("{}overrides.LegacyOverrides"));
};

const STRICT: StrictProgram = {
  name: "Tempo",
  folder: ownFile("proof/parts/traces"),
  files: (process) => [
    [process.config, tempoConfig],
    [overridesFile(process), tempoTenants],
  ],
};

function retentionOf(process: Process): Retention {
  const worker = targetsOf(process).includes("backend-worker") || Number.parseInt(minorOf(process) ?? "") >= 3;
  const section = worker ? "backend_worker" : "compactor";
  return tempoRetention(configLayers(process, TEMPO_FLAGS), tenantsIn(overridesFile(process)), section);
}

const deletes = (process: Process): boolean =>
  /all|single-binary|compactor|backend-worker/.test(targetsOf(process).join());

/** Tempo's documented minimal policy has these too. */
const objectActions = [...READ_AND_WRITE, "s3:GetObjectTagging", "s3:PutObjectTagging"];

export const checks: PartChecks = {
  configs: (stack) => strictProblems(stack.processes("tempo"), STRICT),
  stores: (stack) => [...tempoProblems(stack), ...overrideProblems(stack)],
  readings: (stack) => storeReadings(stack.processes("tempo")),
  // Tempo also fails its verification for mere advice.
  validations: (stack) => storeValidations(stack.processes("tempo"), "-config.verify=true", /CONFIGURATION WARNINGS/),
  needs(stack) {
    const users = bucketUsers(stack.processes("tempo"), /^distributor$/, tempoBuckets);
    return users.map((user) => ({ ...user, program: "Tempo", objectActions }));
  },
  retention: (stack) =>
    stack.processes("tempo").flatMap((tempo) => (deletes(tempo) ? [[tempo, retentionOf(tempo)]] : [])),
};
