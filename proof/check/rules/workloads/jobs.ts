import { listOf, read } from "../../../../lib/tree";
import { error, type Problem, warning } from "../../../part-api/check/rule";
import type { Command } from "../../../part-api/rendered/commands";
import { argsOf, containersOf } from "../../../part-api/rendered/pods";

/** Images whose own entry point serves until it is stopped. */
const SERVERS =
  /^(cloud-?sql-proxy|gce-proxy|alloydb-auth-proxy|envoy(-\w+)?|proxyv2|aws-sigv4-proxy|oauth2-proxy|kube-rbac-proxy|pgbouncer|fluent-bit|aws-for-fluent-bit|fluentd|filebeat|promtail|vector|aws-xray-daemon|aws-otel-collector|cloudwatch-agent|jaeger-agent|opentelemetry-collector[\w-]*|statsd-exporter|standalone-(chrome|chromium|firefox)|nginx|redis|memcached)$/;

const isCompactor = ({ image, words }: Command): boolean => image === "thanos" && words.includes("compact");

function isEndless(command: Command): boolean {
  const { image, container, words } = command;
  if (isCompactor(command)) return words.some((word) => /^(--wait|-w)$/.test(word));
  if (/\bsleep infinity\s*$|\btail -f \/dev\/null\s*$/.test(words.join(" "))) return true;
  if (
    /\bwhile (true|:)\s*;?\s*do\b/.test(words.join(" ")) &&
    !/\b(break|exit|return)\b|&\s|-\w*e\b/.test(words.join(" "))
  )
    return true;
  const [binary = ""] = listOf(container.command).map(String);
  const isOwnEntry = binary ? binary.includes(image.replace(/.*-/, "")) && !/-cli$/.test(binary) : true;
  return (
    SERVERS.test(image) &&
    isOwnEntry &&
    /^(-.*|)$/s.test(words[binary ? 1 : 0] ?? "") &&
    !words.some((word) => /^--?(t|version|dry-run)$/.test(word))
  );
}

const AS_SIDECAR =
  "Put it under initContainers with restartPolicy: Always, which Kubernetes stops when the others end.";

/** Containers that never end, where something waits for them to, and the reverse. */
export function* jobProblems(command: Command): Generator<Problem> {
  const { pods, container } = command;
  const name = String(container.name);
  const restarts = container.restartPolicy === "Always";
  if (listOf(pods.spec.initContainers).includes(container)) {
    if (restarts) return;
    const probe = ["startupProbe", "readinessProbe", "livenessProbe", "lifecycle"].find((key) => container[key]);
    const fix = "Give it restartPolicy: Always if it is a sidecar.";
    if (probe && pods.owner.kind === pods.controller)
      yield error(pods.owner, `Its init container ${name} has a ${probe}, which only a sidecar may have.`, fix);
    else if (isEndless(command))
      yield warning(pods.owner, `Its init container ${name} runs until it is stopped, so the others never start.`, fix);
    return;
  }
  // These images start a shell, which ends at once without a terminal.
  const isIdle =
    /^(busybox|alpine|ubuntu|debian)$/.test(command.image) &&
    command.words.length === 0 &&
    !container.stdin &&
    !container.tty;
  if (
    /^(Deployment|StatefulSet|DaemonSet)$/.test(pods.controller) &&
    (isIdle || (isCompactor(command) && !isEndless(command)))
  )
    yield warning(
      pods.owner,
      `Its container ${name} ends by itself, so it is restarted again and again.`,
      isIdle ? "Give it a command that goes on running." : "Add --wait.",
    );
  if (!pods.controller.endsWith("Job")) return;
  const others = containersOf(pods, "containers").filter((other) => other !== container);
  const isStopped =
    pods.spec.shareProcessNamespace === true ||
    others.some((other) => /quit|kill|shutdown/i.test(argsOf(other).join()));
  const job = read(pods.owner.body, pods.controller === "Job" ? ["spec"] : ["spec", "jobTemplate", "spec"]);
  const deadline = Number(read(job, ["activeDeadlineSeconds"]) ?? pods.spec.activeDeadlineSeconds);
  const sleep = Number(/(?:^|-c )sleep (\d+)s?(?![\w.])/.exec(command.words.join(" "))?.[1]);
  if (sleep >= deadline)
    yield warning(
      pods.owner,
      `Its container ${name} sleeps ${sleep}s, so the Job always fails at its activeDeadlineSeconds of ${deadline}.`,
      "Raise the deadline.",
    );
  if (restarts || (others.length > 0 && !isStopped && isEndless(command)))
    yield warning(
      pods.owner,
      `Its container ${name} ${restarts ? "restarts whenever it ends" : "runs until it is stopped"} and is not under initContainers, so the Job never completes.`,
      AS_SIDECAR,
    );
}
