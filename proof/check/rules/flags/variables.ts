// Variables that stand for settings.
import { misspelt, nearest } from "../../../../lib/nearest";
import { isDeferred } from "../../../../lib/unknowns";
import { type Problem, warning } from "../../../part-api/check/rule";
import { type Command, commandsOf } from "../../../part-api/rendered/commands";
import { environmentOf } from "../../../part-api/rendered/environment";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { type Fault, valueFault } from "./syntax";
import type { Table } from "./table";

/** external-dns takes each of its flags from a variable too. */
export function* variableFaults({ pods, container }: Command, table: Table, stack: RenderedStack): Generator<Fault> {
  if (table.name !== "external-dns") return;
  const flags = new Map(
    table.flags("").map((flag) => [`EXTERNAL_DNS_${flag.toUpperCase().replace(/\W/g, "_")}`, flag]),
  );
  for (const [name, value] of environmentOf(pods, container, stack.filesOf).values) {
    const flag = flags.get(name);
    const fault = flag && value && valueFault(name, table.typeOf("", flag)?.replace("*", "") ?? "", value);
    if (fault) yield fault;
    if (flag || !name.startsWith("EXTERNAL_DNS_") || JSON.stringify(container).includes(`$(${name})`)) continue;
    const close = nearest(name, flags.keys());
    yield { cause: `ignores the variable ${name}`, fix: close ? `Did you mean ${close}?` : "Remove it.", starts: true };
  }
}

const SAMPLERS = ["always_on", "always_off", "traceidratio"].flatMap((name) => [name, `parentbased_${name}`]);

/** What OpenTelemetry's SDKs read. An SDK may have samplers of its own. */
const FORMS: [name: RegExp, value: Pick<RegExp, "test">, wanted: string][] = [
  [/^OTEL_EXPORTER_OTLP_(\w+_)?PROTOCOL$/, /^(grpc|http\/(protobuf|json))$/, "grpc, http/protobuf or http/json"],
  [/^OTEL_RESOURCE_ATTRIBUTES$/, /^([^,=]+=[^,]*(,\s*|$))+$/, "KEY=VALUE,KEY=VALUE"],
  [
    /^OTEL_TRACES_SAMPLER$/,
    { test: (value) => SAMPLERS.includes(value) || !misspelt(value, SAMPLERS) },
    `one of ${SAMPLERS.join(", ")}`,
  ],
  [/^OTEL_TRACES_SAMPLER_ARG$/, /^(?!\d+%$|([2-9]|[1-9]\d+)$)/, "a share between 0 and 1"],
];

export function* sdkVariableProblems(stack: RenderedStack): Generator<Problem> {
  for (const { pods, container } of commandsOf(stack)) {
    const { values } = environmentOf(pods, container, stack.filesOf);
    for (const [name, value] of values) {
      const [, form, wanted] = FORMS.find(([pattern]) => pattern.test(name)) ?? [];
      if (!form || !value || isDeferred(value) || form.test(value)) continue;
      if (name.endsWith("_ARG") && !values.get("OTEL_TRACES_SAMPLER")?.endsWith("traceidratio")) continue;
      yield warning(
        pods.owner,
        `In its container ${String(container.name)}, OpenTelemetry cannot read the value "${value}" of ${name}.`,
        `Write ${wanted}.`,
      );
    }
  }
}
