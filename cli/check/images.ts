import { listOf, textAt } from "../../policy/data";
import { containersOf } from "./model/pods";
import type { RenderedStack } from "./model/stack";

const RELOADER_FLAG = "--prometheus-config-reloader=";

/** Every image that the stack's pods run, with the sidecar that the operator adds. EKS's add-ons are not among them. */
export function imagesOf(stack: RenderedStack): string[] {
  const images = stack.pods
    .flatMap((pods) => containersOf(pods))
    .flatMap((container) => [
      textAt(container, ["image"]) ?? [],
      listOf(container.args).flatMap((arg) =>
        String(arg).startsWith(RELOADER_FLAG) ? String(arg).slice(RELOADER_FLAG.length) : [],
      ),
    ])
    .flat();
  return [...new Set(images)].sort();
}
