import { posix } from "node:path";
import { mapsAt, read } from "../../../../lib/tree";
import { type Problem, warning } from "../../../part-api/check/rule";
import { type Command, commandsOf } from "../../../part-api/rendered/commands";
import { type ConfigFile, mountedFiles } from "../../../part-api/rendered/configs";
import { environmentOf } from "../../../part-api/rendered/environment";
import { containersOf } from "../../../part-api/rendered/pods";
import { isCharts } from "../../../part-api/rendered/ports";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { containerPort } from "./routes";

const captured = (text: string, pattern: RegExp): unknown[] => [...text.matchAll(pattern)].map(([, port]) => port);

/** The ports in a file of nginx, Spring or Redis. */
function portsIn(path: string, file: ConfigFile): unknown[] {
  const name = posix.basename(path);
  const text = file.text.replace(/#.*/g, "");
  if (/^(redis|valkey)\.conf$/.test(name)) return captured(text, /^\s*(?:tls-)?port +(\S+)/gm);
  if (/^application\.(ya?ml|properties)$/.test(name))
    return [...captured(text, /^server\.port *[=:] *(\S+)/gm), read(file.value, ["server", "port"]) ?? []].flat();
  return path.includes("/nginx/") ? captured(text, /\blisten +(?:\S*:)?([^\s;]+)/g) : [];
}

/** Where a container's variables and files have it listen, each with its source. Not a number where that is not known. */
function statedPorts({ pods, container }: Command, stack: RenderedStack): [source: string, port: number][] {
  const { values } = environmentOf(pods, container, stack.filesOf);
  const variables = ["PORT", "SERVER_PORT"].filter((name) => values.has(name));
  return [
    ...variables.map((name): [string, number] => [`variable ${name}`, Number(values.get(name))]),
    ...[...mountedFiles(pods, container, stack.filesOf)].flatMap(([path, file]) =>
      portsIn(path, file).map((port): [string, number] => [`file ${file.key}`, Number(port)]),
    ),
  ];
}

/** A port that only an application's own settings state is one that its pod declares or a Service leads to. */
export function* listenerProblems(stack: RenderedStack): Generator<Problem> {
  for (const command of commandsOf(stack)) {
    const { pods, container } = command;
    // A chart gives all of its workloads the same settings.
    const stated = isCharts(pods.owner) ? [] : statedPorts(command, stack);
    const [first] = stated;
    if (!first || stated.some(([, port]) => !port) || !containersOf(pods, "containers").includes(container)) continue;
    const declared = mapsAt(container, ["ports"]).filter(
      ({ name }) => !/metrics|admin|manage|health/.test(String(name)),
    );
    const own = declared.map((port) => Number(port.containerPort));
    const served = stack.services
      .filter((service) => service.namespace === pods.namespace && stack.podsBehind(service).includes(pods))
      .flatMap(({ ports }) => ports.flatMap(({ targetPort }) => containerPort(pods, targetPort) ?? []));
    const isAlone = containersOf(pods, "containers").length === 1 && !container.ports;
    const called = isAlone ? served : own.filter((port) => served.includes(port));
    // nginx keeps its default site beside a single file that is added.
    const keepsDefault = mapsAt(container, ["volumeMounts"]).some(({ mountPath }) =>
      /\/conf\.d\/(?!default\.conf)./.test(String(mountPath)),
    );
    const open = [...stated.map(([, port]) => port), ...(keepsDefault ? [80, 8080] : [])];
    if (called.length > 0 && !open.some((port) => own.includes(port) || served.includes(port)))
      yield warning(
        pods.owner,
        `Its container ${String(container.name)} listens on ${first[1]} by its ${first[0]}, but its Service's targetPort is ${called[0]}.`,
        `Make the containerPort, the targetPort and the probes ${first[1]}, or change that setting.`,
      );
  }
}
