import { InputError } from "../../lib/input-error";
import { execFile } from "node:child_process";
import { SHORT_GO_RUN } from "./cache";
import type { PlannedRelease } from "./releases";

/** A chart refused its values. The message is Helm's. */
export class ChartError extends Error {}

/** What charts look for before they render an object, and find on a cluster that has kube-prometheus-stack. */
const API_VERSIONS = [
  "apiregistration.k8s.io/v1",
  "policy/v1/PodDisruptionBudget",
  "monitoring.coreos.com/v1",
  ...["ServiceMonitor", "PodMonitor", "PrometheusRule"].map((kind) => `monitoring.coreos.com/v1/${kind}`),
];

export interface RenderTarget {
  helm: string;
  chartPath: string;
  kubernetesVersion: string;
}

/** Helm's arguments for rendering a release whose values come on standard input. */
export function templateArguments(
  { name, namespace }: PlannedRelease,
  { chartPath, kubernetesVersion }: Omit<RenderTarget, "helm">,
): string[] {
  const cluster = [
    "--namespace",
    namespace,
    "--kube-version",
    kubernetesVersion,
    "--api-versions",
    API_VERSIONS.join(","),
  ];
  return ["template", name, chartPath, ...cluster, "--skip-tests", "--include-crds", "--values", "-"];
}

/** The YAML that Helm would install for a release, hooks included. It reads no cluster. */
export function helmTemplate(release: PlannedRelease, { helm, ...target }: RenderTarget): Promise<string> {
  const args = templateArguments(release, target);
  return new Promise((resolve, reject) => {
    const env = { ...SHORT_GO_RUN, ...process.env };
    const child = execFile(helm, args, { env, maxBuffer: 256 * 1024 * 1024 }, (error, stdout, stderr) => {
      if (error?.syscall?.startsWith("spawn"))
        reject(new InputError(`${helm} cannot be run (${error.code}). Reinstall Helm.`));
      else if (error) reject(new ChartError(stderr.trim() || error.message));
      else resolve(stdout);
    });
    // Helm may exit before it reads its values; the callback then reports why.
    child.stdin?.on("error", () => undefined).end(JSON.stringify(release.values));
  });
}
