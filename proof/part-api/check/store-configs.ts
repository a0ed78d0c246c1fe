import { type ConfigFile, flagOf, type Process } from "../rendered/configs";
import { once } from "../rendered/once";
import { argsOf } from "../rendered/pods";
import { readsAsTrue, readsSection } from "../rendered/processes";
import { BRACED_VARIABLE, filesIn, matchesIn, type Reading } from "./readings";
import type { Validation } from "./validation";

type Named = Required<Pick<Reading, "variables" | "files">>;

/** Many processes share one file. */
const namedBy = once(({ value }: ConfigFile): Named => ({
  variables: matchesIn(value, BRACED_VARIABLE),
  files: filesIn(value),
}));

const namedIn = (config?: ConfigFile): Named => (config ? namedBy(config) : { variables: [], files: [] });

const variablesIn = ({ config, container }: Process): [string, string][] =>
  readsAsTrue(flagOf(container, "config.expand-env")) ? namedIn(config).variables : [];

const STORAGE = /^(common\.storage|storage_config|storage)\./;
const NO_STORAGE = /^(distributor|query-frontend|query-scheduler|overrides-exporter|ui)$/;

/**
 * What Loki or Tempo reads from its pod. The processes of a distributed one share a file, and each uses only parts of
 * it, so one that lacks something may still work. None does without its bucket.
 */
export const storeReadings = (processes: Process[]): Reading[] =>
  processes.flatMap((process): Reading[] => {
    const variables = variablesIn(process);
    const { files } = namedIn(process.config);
    if (!processes.some((other) => other !== process && other.config === process.config))
      return [{ ...process, variables, files }];
    const target = flagOf(process.container, "target") ?? "";
    const isUsed = ([where]: [string, string]): boolean =>
      STORAGE.test(where) ? !NO_STORAGE.test(target) : readsSection(process, where);
    const isNeeded = ([where]: [string, string]): boolean =>
      /^(ingester|write|block-builder)$/.test(target) ||
      (/^(querier|compactor|index-gateway|read|backend)$/.test(target) &&
        STORAGE.test(where) &&
        /bucket_?(names?)?$/.test(where));
    const used = variables.filter(isUsed);
    return [
      { ...process, variables: used.filter(isNeeded), files: [] },
      { ...process, variables: used.filter((one) => !isNeeded(one)), files: files.filter(isUsed), doubtful: true },
    ];
  });

/** One run of Loki or Tempo for each configuration, with the flags of a process that reads it. */
export function storeValidations(processes: Process[], verify: string, excuse?: RegExp): Validation[] {
  return [...new Map(processes.map((process) => [process.config, process])).values()].flatMap((process) => {
    const { config, container, environment, program } = process;
    if (!config) return [];
    const values = variablesIn(process).map(([, name]) => [name, environment.values.get(name)] as const);
    const flags = argsOf(container).filter((arg) => /^-[\w.-]+=[^$]*$/.test(arg) && !/config\.file=/.test(arg));
    const isKnown = values.every(([, value]) => value !== undefined);
    return {
      program: program as Validation["program"],
      image: String(container.image),
      inputs: [{ owner: config.owner, what: config.key, text: isKnown ? config.text : "" }],
      args: ([path]) => [`-config.file=${path}`, ...flags, verify],
      env: Object.fromEntries(values.map(([name, value = ""]) => [name, value])),
      excuse,
    };
  });
}
