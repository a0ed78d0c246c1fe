import { listOf, mapAt, mapsAt } from "../../../../lib/tree";
import { matchesIn } from "../../../part-api/check/readings";
import { error, type Problem, warning } from "../../../part-api/check/rule";
import { type Command, commandsOf } from "../../../part-api/rendered/commands";
import { ConfigFile, flagOf } from "../../../part-api/rendered/configs";
import { environmentOf } from "../../../part-api/rendered/environment";
import { once } from "../../../part-api/rendered/once";
import { alertmanagerSecret } from "../../../part-api/rendered/operator";
import { readsAsTrue } from "../../../part-api/rendered/processes";
import { serversOf } from "../../../part-api/rendered/servers";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { grafanasOf } from "../../../parts/grafana/server";
import { configurationsOf } from "../../../parts/metrics/scrapes";
import { probersOf } from "../../../parts/probes/checks";
import { PROGRAMS } from "../flags/programs";

/** What the runtime, the kubelet, EKS's webhooks and the programs' images set. */
export const GIVEN = /^(HOSTNAME|HOME|PATH|AWS_\w+|KUBERNETES_\w+|GF_PATHS_\w+|\w+_SERVICE_(HOST|PORT\w*))$/;

const ONE_WORD = /(URL|ENDPOINT|HOST|ADDR(ESS)?|USER(NAME)?|PASSWORD|TOKEN|SECRET|KEY|_ID)$/;

const SHELL_STYLE = /(?<!\$)\$\{?([A-Z][A-Z\d_]+)\b(?![.:])/;

/** Kubernetes fills in `$(NAME)` from the variables listed before, and knows no other form. */
function* containerProblems({ pods, container, words, image }: Command, stack: RenderedStack): Generator<Problem> {
  const env = mapsAt(container, ["env"]);
  const within = `of its container ${String(container.name)}`;
  for (const [index, { name, value, valueFrom }] of env.entries()) {
    const { name: secret, key } = mapAt(valueFrom, ["secretKeyRef"]);
    const held =
      value ?? stack.filesOf("Secret", pods.namespace, String(secret)).find((file) => file.key === key)?.text;
    if (ONE_WORD.test(String(name)) && /^[^\s{[]+\n$/.test(String(held)))
      yield warning(
        pods.owner,
        `The variable ${String(name)} ${within} ends in a line break, which the program gets too.`,
        "Write the value on its key's line, or encode it with echo -n.",
      );
    if (typeof value !== "string" || !value.includes("$")) continue;
    const before = environmentOf(pods, { ...container, env: env.slice(0, index) }, stack.filesOf);
    for (const [, used = ""] of value.matchAll(/(?<!\$)\$\(([A-Z_][A-Z\d_]*)\)/g)) {
      const isLater = env.slice(index + 1).some((later) => later.name === used);
      if (!before.values.has(used) && (isLater || !(before.open || GIVEN.test(used))))
        yield warning(
          pods.owner,
          `The variable ${String(name)} ${within} uses $(${used}), which is ${isLater ? "listed after it" : "not set"}, so that stays as it is written.`,
          `List ${used} before it.`,
        );
    }
    const used = SHELL_STYLE.exec(value)?.[1];
    // The collector and Spring expand what a variable holds once more.
    if (used && before.values.has(used) && !/collector/.test(image) && !/^(SPRING|JAVA|GF)_/.test(String(name)))
      yield warning(
        pods.owner,
        `The variable ${String(name)} ${within} names ${used} as a shell would, which Kubernetes does not expand.`,
        `Write $(${used}).`,
      );
  }
  const used = words.map((word) => SHELL_STYLE.exec(word)?.[1]).find(Boolean);
  // An image's own script passes a flag on as it is. Spring expands its own.
  const isFlag = words.some((word) => /^--?(?!D|spring|server\.)\w[\w.-]*=/.test(word) && SHELL_STYLE.test(word));
  const isDirect = listOf(container.command).length > 0 || PROGRAMS.has(image) || isFlag;
  if (!used || !isDirect || /collector/.test(image) || words.some((word) => /sh$|^-\w*[ce]$|envsubst/.test(word)))
    return;
  if (environmentOf(pods, container, stack.filesOf).values.has(used))
    yield warning(
      pods.owner,
      `An argument ${within} names ${used} as a shell would, but no shell runs it.`,
      `Write $(${used}).`,
    );
}

/** A program's file, or the settings in it that are not YAML, with the forms of a variable that it expands there. */
interface Expander {
  place: Pick<Command, "pods" | "container">;
  file?: ConfigFile;
  settings?: [where: string, text: string][];
  expands?: RegExp;
  fix: string;
}

const VARIABLE = /(?<!\$)\$(?:\{(?:env:)?|\(|)([A-Z][A-Z\d_]+)\b(?!\.)/g;

/** Fields whose dollar signs may mean something else. */
const OWN_SYNTAX = /relabel_configs|matchers|match_re/;

const NEEDS_FLAG = "Add the flag -config.expand-env=true to its extraArgs, and write ${NAME}.";

function* expandersOf(stack: RenderedStack): Generator<[program: string, Expander]> {
  const byFile = "Write the value, or mount it and use the field's _file form.";
  for (const place of serversOf(stack, "Alertmanager")) {
    const files = stack.filesOf("Secret", place.pods.namespace, alertmanagerSecret(place.pods.owner));
    yield [
      "Alertmanager",
      { place, file: place.config ?? files.find(({ key }) => key === "alertmanager.yaml"), fix: byFile },
    ];
  }
  // The operator's reloader expands its own form.
  for (const place of configurationsOf(stack))
    yield ["Prometheus", { place, file: place.file, expands: /^\$\(/, fix: byFile }];
  for (const place of serversOf(stack, "Prometheus")) {
    const { remoteWrite, remoteRead } = mapAt(place.pods.owner.body, ["spec"]);
    const file = new ConfigFile(place.pods.owner, "its spec", JSON.stringify({ remoteWrite, remoteRead }));
    yield ["Prometheus", { place, file, expands: /^\$\(/, fix: "Write the value, or select it from a Secret." }];
  }
  for (const place of probersOf(stack)) yield ["the blackbox exporter", { place, file: place.config, fix: byFile }];
  for (const place of grafanasOf(stack)) {
    const settings = Object.entries(place.ini);
    yield ["Grafana", { place, file: place.file, settings, expands: /^\$\{(?!env:)/, fix: "Write $__env{NAME}." }];
  }
  for (const place of stack.allProcesses) {
    const { program, config: file, container } = place;
    if (program === "thanos")
      yield ["Thanos", { place, file, expands: /^\$\(/, fix: "Write the value, or use $(NAME)." }];
    else if (program === "collector")
      yield ["the collector", { place, file, expands: /^\$\{/, fix: "Write ${env:NAME}." }];
    else if (program === "alloy") {
      const lines = (file?.text ?? "").replace(/^[ \t]*\/\/.*/gm, "").split("\n");
      const settings = lines.map((line, index): [string, string] => [`Line ${index + 1}`, line]);
      yield ["Alloy", { place, file, settings, fix: 'Write sys.env("NAME"), outside any quotes.' }];
    } else {
      const isOn = readsAsTrue(flagOf(container, "config.expand-env"));
      const fix = isOn ? "Write ${NAME}." : NEEDS_FLAG;
      yield [program === "loki" ? "Loki" : "Tempo", { place, file, expands: isOn ? /^\$\{(?!env:)/ : undefined, fix }];
    }
  }
}

const textsIn = once(({ value }: ConfigFile): [string, string][] => matchesIn(value, /^(.*\$.*)$/gm));

function* literalProblems(program: string, expander: Expander, stack: RenderedStack): Generator<Problem> {
  const { place, file, settings, expands, fix } = expander;
  if (!file?.text.includes("$")) return;
  for (const [where, text] of settings ?? textsIn(file))
    for (const [written, name = ""] of text.includes("{{") ? [] : text.matchAll(VARIABLE)) {
      // Prometheus expands its external labels.
      if (expands?.test(written) || where.startsWith("global.external_labels")) continue;
      const { values, open } = environmentOf(place.pods, place.container, stack.filesOf);
      const isBraced = written.startsWith("${");
      // In a credential, only a variable's whole form counts, so that no part of a secret is quoted.
      const isMeant = isBraced || (name.includes("_") && text.replace(/\)$/, "") === written);
      if (!values.has(name) && (!isMeant || OWN_SYNTAX.test(where))) continue;
      const message = `${where} in ${file.key} holds the variable ${name}, which ${program} takes for plain text.`;
      if (fix === NEEDS_FLAG && isBraced && (open || values.has(name)))
        return yield error(place.pods.owner, message, fix);
      yield warning(file.owner, message, fix);
    }
}

/** Variables that are written where nothing expands them, or in another program's form. */
export function* unexpandedProblems(stack: RenderedStack): Generator<Problem> {
  for (const command of commandsOf(stack)) yield* containerProblems(command, stack);
  for (const [program, expander] of expandersOf(stack)) yield* literalProblems(program, expander, stack);
}
