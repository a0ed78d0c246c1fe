import { mapsAt, read, textAt } from "../../../../lib/tree";
import { type Problem, warning } from "../../../part-api/check/rule";
import { commandsOf } from "../../../part-api/rendered/commands";
import { environmentOf } from "../../../part-api/rendered/environment";
import type { StackObject } from "../../../part-api/rendered/objects";
import { containersOf, type PodSet } from "../../../part-api/rendered/pods";
import type { RenderedStack } from "../../../part-api/rendered/stack";

/** The pods that name an Instrumentation, each with its language. */
export const injectedBy = ({ name, namespace }: StackObject, stack: RenderedStack): [PodSet, string][] =>
  stack.pods.flatMap((pods) =>
    Object.entries(pods.annotations).flatMap(([key, value]): [PodSet, string][] => {
      const language = /^instrumentation\.opentelemetry\.io\/inject-(.*)/.exec(key)?.[1];
      const isNamed =
        value === `${namespace}/${name}` || (pods.namespace === namespace && [name, "true"].includes(value));
      return language && isNamed ? [[pods, language]] : [];
    }),
  );

/** Each SDK's settings by their variables' names, with the object that holds them and the place in it. */
function* sdksOf(stack: RenderedStack): Generator<[StackObject, string, Map<string, string | undefined>]> {
  for (const { pods, container, words } of commandsOf(stack)) {
    const { values } = environmentOf(pods, container, stack.filesOf);
    // Java's properties win over variables.
    for (const [, name = "", value] of [...values.values(), ...words]
      .join(" ")
      .matchAll(/-D(otel\.[\w.]+)=([^\s"']+)/g))
      values.set(name.toUpperCase().replaceAll(".", "_"), value);
    yield [pods.owner, `its container ${String(container.name)}`, values];
  }
  for (const owner of stack.ofKind("Instrumentation")) {
    const { spec } = owner.body;
    const users = injectedBy(owner, stack);
    for (const [pods, language = ""] of users.length > 0 ? users : [[]]) {
      const own = pods ? containersOf(pods, "containers")[0] : undefined;
      const env = [spec, read(spec, [language]), own].flatMap((holder) => mapsAt(holder, ["env"]));
      const isHttp =
        /^(python|dotnet|java)$/.test(language) && !/java:1\./.test(textAt(spec, [language, "image"]) ?? "");
      const values = new Map([
        ["OTEL_EXPORTER_OTLP_ENDPOINT", textAt(spec, ["exporter", "endpoint"])],
        ["OTEL_EXPORTER_OTLP_PROTOCOL", isHttp ? "http/protobuf" : undefined],
        ...env.map((one) => [String(one.name), textAt(one, ["value"])] as const),
      ]);
      yield [owner, `the ${language && `${language} `}agents that it injects`, values];
    }
  }
}

/** An SDK's address agrees with its protocol, by OTLP's own ports and paths. That holds wherever the receiver is. */
export function* sdkProblems(stack: RenderedStack): Generator<Problem> {
  for (const [owner, place, settings] of sdksOf(stack)) {
    for (const [name, url = ""] of settings) {
      const [, stem, signal] = /^(OTEL_EXPORTER_OTLP_(?:(TRACES|METRICS|LOGS)_)?)ENDPOINT$/.exec(name) ?? [];
      if (!stem) continue;
      const [, port, path = ""] = /^(?:\w+:\/\/)?[^/]*?(?::(\d+))?(\/.*?)?\/?$/.exec(url) ?? [];
      const protocol = settings.get(`${stem}PROTOCOL`) ?? settings.get("OTEL_EXPORTER_OTLP_PROTOCOL");
      const usual = protocol && (protocol === "grpc" ? "4317" : "4318");
      const fault = (cause: string, fix: string): Problem => warning(owner, `The ${name} of ${place} ${cause}.`, fix);
      if (usual && /^431[78]$/.test(port ?? "") && port !== usual)
        yield fault(`has the port ${port}, which is not that of ${protocol}`, `Use ${usual}, or the other protocol.`);
      else if (!signal && /\/v1(\/(traces|metrics|logs))?$/.test(path))
        yield fault("ends in a path that the SDK appends itself", "Leave out /v1 and what follows it.");
      else if (signal && port === "4318" && path.length < 2)
        yield fault("has no path, and the SDK appends none to it", `End it in /v1/${signal.toLowerCase()}.`);
    }
  }
}
