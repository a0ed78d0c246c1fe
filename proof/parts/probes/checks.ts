import { ownFile } from "../../../lib/package";
import { listOf, mapAt, mapsAt, read, textAt } from "../../../lib/tree";
import { isOpaque } from "../../../lib/unknowns";
import { fieldsOf, mismatches } from "../../part-api/check/fields";
import { filesIn } from "../../part-api/check/readings";
import { error, type PartChecks, type Problem, warning } from "../../part-api/check/rule";
import { type Command, commandsOf, valueOf } from "../../part-api/rendered/commands";
import { type ConfigFile, mountedFiles } from "../../part-api/rendered/configs";
import type { StackObject } from "../../part-api/rendered/objects";
import type { RenderedStack } from "../../part-api/rendered/stack";
import { type ProbeRequest, probeRequests } from "./requests";

interface Prober extends Command {
  config: ConfigFile;
}

export const probersOf = (stack: RenderedStack): Prober[] =>
  commandsOf(stack).flatMap((command) => {
    if (command.image !== "blackbox-exporter") return [];
    const files = mountedFiles(command.pods, command.container, stack.filesOf);
    const config = files.get(valueOf(command, "config.file") ?? "");
    return config ? { ...command, config } : [];
  });

/** Each kind of module, the form of its targets, and an example of that. */
const TARGETS = new Map<unknown, [RegExp, string]>([
  ["http", [/^(https?:\/\/|(?!\w+:\/\/))/i, "https://example.com/"]],
  ["tcp", [/^[^/]+:\w+$/, "example.com:443"]],
  ["icmp", [/^([^/:]+|[\da-f]*:[\da-f]*:[\da-f:.]*)$/i, "example.com"]],
  ["dns", [/^[^/]+$/, "ns.example.com:53"]],
  ["grpc", [/./, "example.com:443"]],
  ["unix", [/./, "/run/app.sock"]],
]);

/** The switch without which a kind of module makes no handshake. */
const TLS_SWITCHES = { tcp: "tls", grpc: "tls", dns: "dns_over_tls" };

function* configProblems({ config: { owner, key, value, error: unreadable }, version }: Prober): Generator<Problem> {
  if (unreadable) return yield error(owner, `${key} is not valid YAML: ${unreadable}.`, "Correct its syntax.");
  const fields = fieldsOf(ownFile("proof/parts/probes"));
  const isPinned = version === fields.version;
  for (const { message, fix } of isPinned
    ? mismatches(fields, "blackbox_exporter_config.Config", value, [], owner.kind === "Secret")
    : [])
    yield error(owner, `The blackbox exporter ${message}, so it refuses ${key} and does not start.`, fix);
  for (const [name, module] of Object.entries(mapAt(value, ["modules"]))) {
    const kind = textAt(module, ["prober"]);
    if (isPinned && module && !TARGETS.has(kind))
      yield warning(
        owner,
        `The module ${name} has ${kind ? `the unknown prober ${kind}` : "no prober"}, so every probe with it fails.`,
        `Set prober to one of ${[...TARGETS.keys()].join(", ")}.`,
      );
    const [, field] = Object.entries(TLS_SWITCHES).find(([prober]) => prober === kind) ?? [];
    const settings = mapAt(module, [kind ?? ""]);
    const versions = listOf(settings.valid_http_versions);
    if (versions.length > 0 && !versions.some((one) => /^HTTP\/\d\.\d$/.test(String(one)) || isOpaque(one)))
      yield warning(
        owner,
        `The module ${name} accepts none of the versions that a response can have, since valid_http_versions is compared as text.`,
        "Write each in full, as in HTTP/1.1 and HTTP/2.0.",
      );
    const upgrades = mapsAt(settings, ["query_response"]).some(({ starttls }) => starttls);
    if (field && settings.tls_config && !settings[field] && !upgrades)
      yield warning(
        owner,
        `The module ${name} has a certificate authority or other tls_config, but ${field} is off, so it makes no handshake and checks no certificate.`,
        `Set the probe's ${field} to true, or remove its ca.`,
      );
  }
}

const HOST_AND_PORT = /^(\[[\da-f:.]+\]|[\w.-]+)(:\d{1,5})?$|^[\da-f:]+$/i;

function* probeProblems(probe: StackObject): Generator<Problem> {
  const { spec } = probe.body;
  const url = textAt(spec, ["prober", "url"]);
  if (url !== undefined && !HOST_AND_PORT.test(url))
    yield error(
      probe,
      "Its prober.url is not a host and a port, so the operator refuses it and nothing is probed.",
      "Write it as NAME.NAMESPACE.svc:PORT. A scheme goes in prober.scheme, and a path in prober.path.",
    );
  else if (
    listOf(read(spec, ["targets", "staticConfig", "static"])).length === 0 &&
    !read(spec, ["targets", "ingress"])
  )
    yield warning(probe, "It has no targets, so nothing is probed.", "List them in targets.staticConfig.static.");
}

function* requestProblems(request: ProbeRequest, probers: Prober[], stack: RenderedStack): Generator<Problem> {
  const { owner, name, service, path, module = "http_2xx", targets } = request;
  const prober = service && probers.find(({ pods }) => stack.podsBehind(service).includes(pods));
  if (!prober) return;
  if (!path.endsWith("/probe"))
    yield warning(
      owner,
      `${name} asks the path ${path}, where the blackbox exporter probes nothing.`,
      "Use the path /probe.",
    );
  const modules = mapAt(prober.config.value, ["modules"]);
  // The prober answers 400 to a module that it lacks, so that probe has no result and cannot alert.
  if (module && !prober.config.error && !Object.hasOwn(modules, module))
    yield error(
      owner,
      `${name} uses the module ${module}, which the prober ${service.name} does not have.`,
      `Add it to the prober's config.modules, or use one of ${Object.keys(modules).join(", ")}.`,
    );
  const kind = read(modules, [module, "prober"]);
  const [form, example] = TARGETS.get(kind) ?? [];
  const unfit = targets.findIndex((target) => form?.test(String(target)) === false && !isOpaque(target));
  if (unfit >= 0)
    yield warning(
      owner,
      `${name} uses the module ${module}, which probes by ${String(kind)} and cannot use its target number ${unfit + 1}, so that probe always fails.`,
      `Write the target like ${example}, or choose another module.`,
    );
}

export const checks: PartChecks = {
  *configs(stack) {
    const probers = probersOf(stack);
    for (const prober of probers) yield* configProblems(prober);
    for (const probe of stack.ofKind("Probe")) yield* probeProblems(probe);
    for (const request of probers.length > 0 ? probeRequests(stack) : [])
      yield* requestProblems(request, probers, stack);
  },
  readings: (stack) =>
    probersOf(stack).map((prober) => ({ ...prober, files: filesIn(prober.config.value), doubtful: true })),
};
