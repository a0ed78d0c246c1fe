import { posix } from "node:path";
import { listOf, mapAt, mapsAt, read, textAt } from "../../../../lib/tree";
import { filesIn, type Reading } from "../../../part-api/check/readings";
import { type Problem, warning } from "../../../part-api/check/rule";
import { diskAt, mountAt } from "../../../part-api/check/stores";
import { type Command, commandsOf, valueOf } from "../../../part-api/rendered/commands";
import { alertmanagerSecret } from "../../../part-api/rendered/operator";
import { fieldOf } from "../../../part-api/rendered/processes";
import { serversOf } from "../../../part-api/rendered/servers";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { started } from "../../../parts/collectors/config";
import { configurationsOf } from "../../../parts/metrics/scrapes";
import { PROGRAMS } from "../flags/programs";
import { webConfigOf } from "../../../part-api/rendered/web";

const READS = /(config|conf|file|cert|key|ca|token)s?([-_.](file|path)s?)?$|^rules$/i;
const WRITES =
  /(log|pid|lock|out|output|persistence|positions|tokens|compact|write|dump|state)[-_.]?file([.-]path)?$|^no-|output|envsubst|dir/i;
/** No program starts without these. */
const NEEDED = /config|cert|key|-ca\b/;
/** The examples that the programs' images hold. */
const IN_IMAGE =
  /^\/etc\/(prometheus\/prometheus\.yml|alertmanager\/alertmanager\.yml|blackbox_exporter\/config\.yml|loki\/local-config\.yaml|otel\w*(-\w+)?\/config\.yaml)$/;

const POD_LOGS = /^\/var\/log\/(pods|containers)\//;

function flagReading(command: Command): Reading[] {
  const { pods, container, image, flags } = command;
  const files = flags.flatMap(([name, value]): [string, string][] => {
    const path = value.replace(/^file:/, "");
    return path.startsWith("/") && READS.test(name) && !WRITES.test(name) && !IN_IMAGE.test(path)
      ? [[`flag --${name}`, path]]
      : [];
  });
  if (files.length === 0) return [];
  // An image that is not known here may hold the file, or do without it. So may one that was built on a known one.
  const isKnown = PROGRAMS.has(image) && command.version !== undefined;
  // The operator mounts Prometheus's own folders in Thanos's sidecar.
  const isSidecar = command.isOperated && image === "thanos";
  const mounts = mapsAt(pods.owner.body, ["spec", "thanos", "volumeMounts"]);
  const reader = isSidecar ? { ...container, volumeMounts: [...mounts, { mountPath: "/prometheus" }] } : container;
  const isLenient = flags.some(([name]) => name.startsWith("continue-without"));
  return files.map((file) => {
    const doubtful = !isKnown || isLenient || !NEEDED.test(file[0]);
    return { pods, container: reader, files: [file], doubtful, mayBeInImage: !isKnown };
  });
}

/** A variable or an argument may name a file to write, or one in the image, so only a missing key of a mounted object counts. */
function variableReading({ pods, container, words }: Command): Reading {
  const files = mapsAt(container, ["env"]).flatMap(({ name, value }): [string, string][] =>
    typeof value === "string" &&
    value.startsWith("/") &&
    /_(FILE|PATH|CONFIG|CERTS?|KEY|CREDENTIALS|BUNDLE|CERTIFICATE)$/.test(String(name))
      ? [[`variable ${String(name)}`, value]]
      : [],
  );
  for (const word of words) if (/^\/\S+\.(sh|py|js|rb|sql)$/.test(word)) files.push(["script", word]);
  return { pods, container, files, doubtful: true, mayBeInImage: true };
}

/** The node's files that a program is there to read. No image holds them. */
function* nodeReadings(stack: RenderedStack): Generator<Reading> {
  for (const { pods, container, image, flags } of commandsOf(stack)) {
    if (image !== "node-exporter") continue;
    const folders = flags.filter(
      ([name, path]) => /^path\.\w+fs$|\.directory$/.test(name) && !/^\/(proc|sys)?$/.test(path),
    );
    yield { pods, container, files: folders.map(([name, path]) => [`flag --${name}`, path]), doubtful: true };
  }
  for (const { config, ...place } of stack.processes("alloy")) {
    const paths = [
      ...(config?.text ?? "").matchAll(/^(?!\s*\/\/).*?(?:__path__"?|replacement)\s*=\s*"(\/var\/[^"$]*)/gm),
    ];
    yield { ...place, files: paths.map(([, path = ""]) => ["path of logs", path]), doubtful: true };
  }
  for (const { config, ...place } of stack.processes("collector"))
    for (const [id, { root_path: root, include }] of started(config?.value, "receivers")) {
      for (const path of [...listOf(root), ...listOf(include)].map(String).filter((one) => one !== "/")) {
        const pods = POD_LOGS.exec(path)?.[0];
        yield { ...place, files: [[`receiver ${id}'s path`, pods ?? path]], doubtful: !pods };
      }
    }
}

/** The files of limits for each tenant, without which Loki and Tempo do not start. */
function* overrideReadings(stack: RenderedStack): Generator<Reading> {
  for (const process of [...stack.processes("loki"), ...stack.processes("tempo")]) {
    const fields = ["runtime_config.file", "overrides.per_tenant_override_config"];
    yield { ...process, files: fields.map((field) => [field, String(fieldOf(process, field) ?? "")]), doubtful: true };
  }
}

function* globReadings(stack: RenderedStack): Generator<Reading> {
  const named = (where: string, globs: unknown): [string, string][] =>
    listOf(globs).map((glob) => [where, String(glob)]);
  for (const server of serversOf(stack, "Alertmanager")) {
    const { owner, namespace } = server.pods;
    const config =
      server.config ??
      stack.filesOf("Secret", namespace, alertmanagerSecret(owner)).find(({ key }) => key === "alertmanager.yaml");
    // A configuration often lists a folder for templates that it has none of yet.
    if (config && /\btemplate \\?"/.test(config.text))
      yield { ...server, files: named("templates entry", read(config.value, ["templates"])), doubtful: true };
  }
  const lists = stack
    .ofKind("ScrapeConfig")
    .flatMap(({ name, body }) =>
      mapsAt(body, ["spec", "fileSDConfigs"]).flatMap(({ files }) =>
        named(`list of targets in the ScrapeConfig ${name}`, files),
      ),
    );
  for (const server of serversOf(stack, "Prometheus"))
    if (!server.config) yield { ...server, files: lists, doubtful: true };
  for (const configured of configurationsOf(stack)) {
    const discovered = mapsAt(configured.whole, ["scrape_configs"]).flatMap((job) => mapsAt(job, ["file_sd_configs"]));
    const files = [
      ...named("rule_files entry", read(configured.whole, ["rule_files"])),
      ...discovered.flatMap((each) => named("file_sd_configs entry", each.files)),
    ];
    yield { ...configured, files, doubtful: true };
  }
}

/** The certificates in the file of an exporter's web server. */
const webReading = (command: Command, stack: RenderedStack): Reading => ({
  ...command,
  files: filesIn(webConfigOf(command, stack)?.value),
  doubtful: true,
});

/** The files that flags name, and the lists of files in the servers' configurations. */
export const fileReadings = (stack: RenderedStack): Reading[] => [
  ...commandsOf(stack).flatMap(flagReading),
  ...commandsOf(stack).map(variableReading),
  ...commandsOf(stack).map((command) => webReading(command, stack)),
  ...nodeReadings(stack),
  ...overrideReadings(stack),
  ...globReadings(stack),
];

/** Folders that any program writes to, and those of the programs that are known here. */
const SCRATCH = /(cache|te?mp|wal|logs?|pid)[-_.]?(dir|directory)$|^GF_PATHS_DATA$/i;
const DATA = /^--(data-dir|(storage|tsdb|storage\.tsdb|storage\.agent)\.path|persistence\.file|cert-dir)$/;

const unwritable = ({ pods, container }: Pick<Command, "pods" | "container">, name: string, path: string): Problem =>
  warning(
    pods.owner,
    `The path ${path} (${name}) cannot be written in its container ${String(container.name)}.`,
    "Use a path under a writable volume, or mount one there.",
  );

/** What a flag or a variable has a program write to can be written. */
export function* writingProblems(stack: RenderedStack): Generator<Problem> {
  for (const { pods, container } of serversOf(stack, "Prometheus"))
    for (const field of ["queryLogFile", "scrapeFailureLogFile"]) {
      const path = textAt(pods.owner.body, ["spec", field]) ?? "";
      // The operator makes the root read-only, and mounts the data's volume.
      if (/^\/(?!dev\/|prometheus\/)/.test(path) && diskAt({ pods, container }, path, true) === "read-only")
        yield unwritable({ pods, container }, field, path);
    }
  for (const command of commandsOf(stack)) {
    const { container, flags, image, isOperated } = command;
    const hasCertificate = valueOf(command, "tls-cert-file");
    const settings = [
      ...flags.map(([name, value]) => [`--${name}`, value]),
      ...mapsAt(container, ["env"]).map(({ name, value }) => [String(name), String(value)]),
    ];
    for (const [name = "", path = ""] of isOperated ? [] : settings) {
      if (!/^\/(?!dev\/)[^$]*$/.test(path)) continue;
      const isData =
        PROGRAMS.has(image) &&
        DATA.test(name) &&
        !(name === "--cert-dir" && (hasCertificate || mountAt(container, path)));
      // A folder that is mounted to be read is another program's.
      if ((isData || (SCRATCH.test(name) && !mountAt(container, path))) && diskAt(command, path) === "read-only")
        yield unwritable(command, name, path);
    }
  }
}

/** For a subPath that its volume lacks, the kubelet makes an empty folder. */
export function* subPathProblems(stack: RenderedStack): Generator<Problem> {
  for (const { pods, container } of commandsOf(stack))
    for (const { name, subPath, mountPath } of mapsAt(container, ["volumeMounts"])) {
      if (!subPath) continue;
      const volume = mapsAt(pods.spec, ["volumes"]).find((each) => each.name === name);
      const kind = volume?.secret ? "Secret" : "ConfigMap";
      const source = volume?.secret ?? volume?.configMap;
      const holder = textAt(source, ["name"]) ?? textAt(source, ["secretName"]) ?? "";
      const items = mapsAt(source, ["items"]).map(({ path }) => String(path));
      const keys = stack.filesOf(kind, pods.namespace, holder).map(({ key }) => key);
      const binary = Object.keys(mapAt(stack.find(kind, pods.namespace, holder)?.body, ["binaryData"]));
      const held = items.length > 0 ? items : [...keys, ...binary];
      const wanted = posix.normalize(String(subPath));
      if (held.length > 0 && wanted !== "." && !held.some((path) => `${path}/`.startsWith(`${wanted}/`)))
        yield warning(
          pods.owner,
          `Its container ${String(container.name)} mounts the subPath ${wanted} of the ${kind} ${holder}, which has no such file, so ${String(mountPath)} is an empty folder.`,
          `Use one of ${held.join(", ")}.`,
        );
    }
}
