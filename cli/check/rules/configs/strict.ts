import { mapAt } from "../../../../policy/data";
import type { ConfigFile } from "../../model/configs";
import type { RenderedStack } from "../../model/stack";
import { error, type Problem } from "../../rule";
import { minorOf, overridesFile } from "../stores/processes";
import { type Fields, fieldsOf, type Mismatch, mismatches } from "./fields";

type Judge = (fields: Fields, value: unknown) => Mismatch[];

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

const JUDGES: Record<"loki" | "tempo", [name: string, config: Judge, tenants: Judge]> = {
  loki: [
    "Loki",
    (fields, value) => mismatches(fields, "loki.Config", value),
    (fields, value) => mismatches(fields, "loki.runtimeConfigValues", value),
  ],
  tempo: ["Tempo", tempoConfig, tempoTenants],
};

/** Loki and Tempo refuse to start on a field that they do not know or a value of the wrong type. */
export function* strictProblems(stack: RenderedStack): Iterable<Problem> {
  const seen = new Set<ConfigFile>();
  for (const program of ["loki", "tempo"] as const) {
    const [name, config, tenants] = JUDGES[program];
    for (const process of stack.processes(program)) {
      const fields = fieldsOf(program);
      const minor = minorOf(process);
      const pinned = fields.version.startsWith(`${minor}.`);
      for (const [file, judge] of [
        [process.config, config],
        [overridesFile(process), tenants],
      ] as const) {
        if (!file || seen.has(file)) continue;
        seen.add(file);
        if (file.error) yield error(file.owner, `${file.key} is not valid YAML: ${file.error}.`, "Correct its syntax.");
        else if (pinned)
          for (const { message, fix } of judge(fields, file.value))
            yield error(file.owner, `${name} ${minor} ${message}, so it refuses ${file.key} and does not start.`, fix);
      }
    }
  }
}
