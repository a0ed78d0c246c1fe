import { itemsAt, read } from "../../../../policy/data";
import { flagOf } from "../../model/configs";
import { containersOf } from "../../model/pods";
import type { RenderedStack } from "../../model/stack";
import { error, type Problem } from "../../rule";
import { diskAt, diskProblems } from "./disks";

export function* metricsProblems(stack: RenderedStack): Iterable<Problem> {
  for (const prometheus of stack.ofKind("Prometheus")) {
    const storage = (key: string): unknown => read(prometheus.body, ["spec", "storage", key]);
    // The operator prefers either of these to a claim.
    const temporary = ["emptyDir", "ephemeral"].find(storage);
    if (temporary || !storage("volumeClaimTemplate"))
      yield error(
        prometheus,
        `Prometheus keeps its data in an ${temporary ?? "emptyDir"} volume, so replacing the pod loses every metric, whatever the retention.`,
        "Give prometheus.prometheusSpec.storageSpec a volumeClaimTemplate and nothing else.",
      );
  }
  for (const pods of stack.pods) {
    for (const container of containersOf(pods, "containers")) {
      if (pods.replicas === 0 || !/(^|\/)pushgateway([:@]|$)/.test(String(container.image))) continue;
      const place = { pods, container };
      const path = flagOf(container, "persistence.file");
      const claimed = itemsAt(container, ["volumeMounts"]).find(
        ([, { mountPath }]) => diskAt(place, String(mountPath)) === "persistent",
      )?.[1];
      const loses = claimed && "the pushed metrics";
      yield* diskProblems(place, [{ field: "--persistence.file", path, loses }]);
      if (claimed && !path)
        yield error(
          pods.owner,
          "The Pushgateway has a persistent volume but no --persistence.file, so a restart loses the pushed metrics.",
          `Add --persistence.file=${String(claimed.mountPath)}/metrics to extraArgs.`,
        );
      if (pods.replicas > 1)
        yield error(
          pods.owner,
          `The Pushgateway has ${pods.replicas} replicas, which share nothing, so each holds some of the pushes.`,
          "Set replicaCount to 1.",
        );
    }
  }
}
