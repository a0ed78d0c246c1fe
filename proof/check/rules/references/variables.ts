import { listOf, mapAt, mapsAt } from "../../../../lib/tree";
import { formatPath, leaves } from "../../../../lib/values";
import { type Problem, warning } from "../../../part-api/check/rule";
import { type Command, commandsOf } from "../../../part-api/rendered/commands";
import type { ConfigFile } from "../../../part-api/rendered/configs";
import { environmentOf } from "../../../part-api/rendered/environment";
import { alertmanagerSecret } from "../../../part-api/rendered/operator";
import { serversOf } from "../../../part-api/rendered/servers";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { configurationsOf } from "../../../parts/metrics/scrapes";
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

/** Fields whose dollar signs mean something else, or that Prometheus does expand. */
const OWN_SYNTAX = /relabel_configs|external_labels|matchers|match_re/;

function* literalProblems(program: string, file: ConfigFile | undefined, fix: string): Generator<Problem> {
  if (!file?.text.includes("$")) return;
  for (const [path, value] of leaves(file.value)) {
    const text = typeof value === "string" && !value.includes("{{") ? value : "";
    // In a credential, only a variable's whole form counts, so that no part of a secret is quoted.
    const name = (/^\$([A-Z]+(?:_[A-Z\d]+)+)$/.exec(text) ?? /\$\{(?:env:)?([A-Z][A-Z\d_]+)\}/.exec(text))?.[1];
    if (name && !OWN_SYNTAX.test(path.join()))
      yield warning(
        file.owner,
        `${formatPath(path)} in ${file.key} holds the variable ${name}, which ${program} takes for plain text.`,
        fix,
      );
  }
}

/** Variables that are written where nothing expands them. */
export function* unexpandedProblems(stack: RenderedStack): Generator<Problem> {
  for (const command of commandsOf(stack)) yield* containerProblems(command, stack);
  const byFile = "Write the value, or mount it and use the field's _file form.";
  for (const { pods, config } of serversOf(stack, "Alertmanager")) {
    const files = stack.filesOf("Secret", pods.namespace, alertmanagerSecret(pods.owner));
    yield* literalProblems("Alertmanager", config ?? files.find(({ key }) => key === "alertmanager.yaml"), byFile);
  }
  for (const { file } of configurationsOf(stack)) yield* literalProblems("Prometheus", file, byFile);
  for (const config of new Set(stack.processes("thanos").map((process) => process.config)))
    yield* literalProblems("Thanos", config, "Write the value, or use $(NAME).");
}
