import type { Values } from "../../../lib/values";
import { type ConfigFile, flagOf, mountedFiles } from "./configs";
import { once } from "./once";
import { containersOf, type PodSet } from "./pods";
import type { RenderedStack } from "./stack";

export interface Server {
  pods: PodSet;
  container: Values;
  /** The file that its flag names. One that the operator runs has none. */
  config?: ConfigFile;
}

function findServers(stack: RenderedStack, kind: "Prometheus" | "Alertmanager"): Server[] {
  const name = kind.toLowerCase();
  const image = new RegExp(`(^|/)${name}([:@][^/]*)?$`);
  return stack.pods.flatMap((pods) =>
    containersOf(pods, "containers").flatMap((container): Server[] => {
      if (pods.owner.kind === kind) return container.name === name ? [{ pods, container }] : [];
      if (!image.test(String(container.image))) return [];
      const config = mountedFiles(pods, container, stack.filesOf).get(flagOf(container, "config.file") ?? "");
      return [{ pods, container, config }];
    }),
  );
}

const allServers = once((stack: RenderedStack) => ({
  Prometheus: findServers(stack, "Prometheus"),
  Alertmanager: findServers(stack, "Alertmanager"),
}));

/** Each Prometheus or Alertmanager, whether the operator or a plain workload runs it. */
export const serversOf = (stack: RenderedStack, kind: "Prometheus" | "Alertmanager"): Server[] =>
  allServers(stack)[kind];
