// The commands that the manual and the runbooks give, so that the tests run their very text.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { ROOT } from "../../../support/files";
import type { Cluster } from "./cluster";

const DOCS = join(ROOT, "docs");

/** Each line of a code block, and each piece of inline code, that calls kubectl or Helm with something to act on. */
export const COMMANDS: string[] = [
  ...new Set(
    readdirSync(DOCS, { recursive: true, encoding: "utf8" })
      .filter((file) => file.endsWith(".md"))
      .flatMap((file) => readFileSync(join(DOCS, file), "utf8").split("\n"))
      .flatMap((line) =>
        /^\s*(kubectl|helm) /.test(line) ? line.trim() : (line.match(/(?<=`)(kubectl|helm) [^`]+/g) ?? []),
      )
      .filter((command) => command.split(" ").length > 3),
  ),
];

/** Every command that changes something, by a name of the tests'. */
export const FIXES = {
  stuckPod: /delete pod tempo-0$/,
  rollBack: /rollback RELEASE REVISION$/,
  uninstall: /uninstall RELEASE$/,
  restore: /rollback RELEASE "\$/,
  applyCrds: /show crds/,
  deleteApis: /delete apiservice/,
  deleteKubelets: /delete service .*-kubelet$/,
  releaseVolume: /patch pv .*"Delete"/,
  keepVolume: /patch pv .*"Retain"/,
  offerVolume: /create --filename volume.yaml$/,
  dropClaim: /delete pvc "\$CLAIM"/,
  dropPod: /delete pod "\$POD"$/,
  awaitClaimGone: /wait pv "\$OLD"/,
  deletePod: /delete pod POD$/,
  drain: /drain NODE/,
  undo: /rollout undo/,
  restartGateway: /rollout restart statefulset/,
  restartGrafana: /rollout restart deployment\/kube-prometheus-stack-grafana/,
  moreCpu: /set resources .* cpu=/,
  moreMemory: /set resources .* memory=/,
  scale: /scale statefulset fargate-logs/,
  runAgain: /create job/,
  editQuota: /edit resourcequota/,
  growClaim: /edit pvc/,
  remoteWriteSecret: /create secret generic mimir/,
  kafkaSecret: /create secret generic tempo-kafka/,
  bindEdit: /create rolebinding edit /,
  bindTeam: /create rolebinding monitoring /,
  exportSecret: /create secret generic vendor/,
};

export const asks = (command: string) =>
  /^\w+ (--namespace \S+ )?(get|describe|list|history|version|rollout history)\b/.test(command);

/** These need a kubelet, a metric, a chart repository or the user's own files. */
export const NEEDS_MORE = /\b(logs|exec|top|port-forward) |\/proxy\/|--watch|^helm (pull|template)/;

/** What only a stack that asks for it has. Each part's own file runs these. */
export const OPTIONAL_PARTS = {
  thanos: /thanos(?!.*receive)/,
  hub: /receive/,
  probes: /blackbox|get probes/,
  ingress: /aws-load-balancer-controller|external-dns|cloudwatch-exporter|targetgroupbindings/,
  instrumentation: /otel-operator/,
};

/** Runs the manual's questions about an optional part, on a cluster that has it. */
export async function expectAnswers(cluster: Cluster, part: keyof typeof OPTIONAL_PARTS) {
  const asking = COMMANDS.filter((command) => asks(command) && OPTIONAL_PARTS[part].test(command));
  expect(asking).not.toEqual([]);
  for (const command of asking) {
    const { ok, output } = await cluster.attempt(command);
    expect.soft(ok && !output.includes("No resources found"), `${command}\n${output}`).toBe(true);
  }
}

export const fillIn = (command: string, placeholders: Record<string, string>) =>
  command.replace(/\b[A-Z][A-Z_]{2,}\b/g, (word) => placeholders[word] ?? word);

/** The manual's one spelling of a fix, with its placeholders filled in. */
export function fix(name: keyof typeof FIXES, placeholders: Record<string, string> = {}) {
  const found = COMMANDS.filter((command) => FIXES[name].test(command));
  if (found.length !== 1) throw new Error(`Expected one command for ${name} in the manual, found ${found.length}.`);
  return fillIn(found[0], placeholders);
}
