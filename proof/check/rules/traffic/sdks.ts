import { type Problem, warning } from "../../../part-api/check/rule";
import { type Command, commandsOf } from "../../../part-api/rendered/commands";
import { environmentOf } from "../../../part-api/rendered/environment";
import type { RenderedStack } from "../../../part-api/rendered/stack";

/** An OpenTelemetry SDK's settings, by their variables' names. Java's properties win over those. */
function settingsOf({ pods, container, words }: Command, stack: RenderedStack): Map<string, string | undefined> {
  const { values } = environmentOf(pods, container, stack.filesOf);
  for (const [, name = "", value] of [...values.values(), ...words].join(" ").matchAll(/-D(otel\.[\w.]+)=([^\s"']+)/g))
    values.set(name.toUpperCase().replaceAll(".", "_"), value);
  return values;
}

/** An SDK's address agrees with its protocol, by OTLP's own ports and paths. That holds wherever the receiver is. */
export function* sdkProblems(stack: RenderedStack): Generator<Problem> {
  for (const command of commandsOf(stack)) {
    const settings = settingsOf(command, stack);
    for (const [name, url = ""] of settings) {
      const [, stem, signal] = /^(OTEL_EXPORTER_OTLP_(?:(TRACES|METRICS|LOGS)_)?)ENDPOINT$/.exec(name) ?? [];
      if (!stem) continue;
      const [, port, path = ""] = /^(?:\w+:\/\/)?[^/]*?(?::(\d+))?(\/.*?)?\/?$/.exec(url) ?? [];
      const protocol = settings.get(`${stem}PROTOCOL`) ?? settings.get("OTEL_EXPORTER_OTLP_PROTOCOL");
      const usual = protocol && (protocol === "grpc" ? "4317" : "4318");
      const fault = (cause: string, fix: string): Problem =>
        warning(command.pods.owner, `The ${name} of its container ${String(command.container.name)} ${cause}.`, fix);
      if (usual && /^431[78]$/.test(port ?? "") && port !== usual)
        yield fault(`has the port ${port}, which is not that of ${protocol}`, `Use ${usual}, or the other protocol.`);
      else if (!signal && /\/v1(\/(traces|metrics|logs))?$/.test(path))
        yield fault("ends in a path that the SDK appends itself", "Leave out /v1 and what follows it.");
      else if (signal && port === "4318" && path.length < 2)
        yield fault("has no path, and the SDK appends none to it", `End it in /v1/${signal.toLowerCase()}.`);
    }
  }
}
