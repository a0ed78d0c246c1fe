import { type Problem, warning } from "../../../part-api/check/rule";
import { commandsOf } from "../../../part-api/rendered/commands";
import { mountedFiles } from "../../../part-api/rendered/configs";
import { environmentOf } from "../../../part-api/rendered/environment";
import type { RenderedStack } from "../../../part-api/rendered/stack";

/** The variable that an image is reported to take for a port of its own. */
const OWN_PORTS = new Map([
  ["cp-kafka", "KAFKA_PORT"],
  ["cp-kafka-rest", "KAFKA_REST_PORT"],
  ["cp-schema-registry", "SCHEMA_REGISTRY_PORT"],
  ["external-dns", "EXTERNAL_DNS_RFC2136_PORT"],
  ["kibana", "SERVER_PORT"],
  ["opal-server", "OPAL_SERVER_PORT"],
  ["openldap", "LDAP_PORT"],
]);

/** A variable that stands where a port's number does: after a host, as a setting that is named so, or with a default. */
const AS_NUMBER = /(?:[\w})]:|port"?\s*[=: ]\s*["']?)\$[{(]?(?:env:)?(\w+_PORT)\b|\$\{(?:env:)?(\w+_PORT):-?\d/gi;

/** Kubernetes gives a pod NAME_PORT=tcp://IP:PORT for each Service in its namespace, unless the pod sets that itself. */
export function* linkProblems(stack: RenderedStack): Generator<Problem> {
  for (const { pods, container, image, words } of commandsOf(stack)) {
    const { values, open } = environmentOf(pods, container, stack.filesOf);
    if (open || pods.spec.enableServiceLinks === false) continue;
    const files = [...mountedFiles(pods, container, stack.filesOf).values()];
    const texts = [...words, ...values.values(), ...files.map(({ text }) => text)].filter((text) =>
      text?.includes("_PORT"),
    );
    const text = texts.join("\n");
    const used = [
      OWN_PORTS.get(image),
      ...[...text.matchAll(AS_NUMBER)].map(([, plain, optional]) => plain ?? optional),
    ];
    for (const name of new Set(used)) {
      // A script may set it, or unset it.
      if (!name || values.has(name) || new RegExp(`unset .*${name}|\\b${name}=`).test(text)) continue;
      const service = stack.service(
        pods.namespace,
        name
          .replace(/_PORT$/, "")
          .replaceAll("_", "-")
          .toLowerCase(),
      );
      if (service && !service.headless)
        yield warning(
          pods.owner,
          `Its container ${String(container.name)} takes ${name} for a number, but Kubernetes sets it to tcp://IP:PORT for the Service ${service.name}.`,
          "Set enableServiceLinks to false in the pod, or set that variable yourself.",
        );
    }
  }
}
