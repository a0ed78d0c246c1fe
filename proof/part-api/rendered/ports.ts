import { read } from "../../../lib/tree";
import type { Command } from "./commands";
import type { StackObject } from "./objects";
import { containersOf, type PodSet } from "./pods";
import type { RenderedStack } from "./stack";

const LISTENS = /(listen|bind)[-_.]?(addr|address|port)$|^(listen|port|secure-port|(http|metrics)-addr(ess)?)$/;

/** Where a container's flags have it listen. */
export const listenersOf = ({ flags }: Command): { flag: string; host: string; port: number }[] =>
  flags.flatMap(([flag, value]) => {
    const [, host = "", port] = (LISTENS.test(flag) && /^(?:(.*):)?([1-9]\d*)$/.exec(value)) || [];
    return port ? { flag, host, port: Number(port) } : [];
  });

/** Of such pods only the labels and ports are known. */
export const isOutline = (pods: PodSet): boolean => containersOf(pods, "containers").some(({ image }) => !image);

/** A pod may listen on a port that it does not declare. It then usually names it in a flag, a variable or a file. */
export function mentions(pods: PodSet, port: number, stack: RenderedStack): boolean {
  if (isOutline(pods)) return true;
  const pattern = new RegExp(`(?<![\\w.])${port}(?![\\w.])`);
  const settings = containersOf(pods).map(({ command, args, env }) => [command, args, env]);
  return pattern.test(JSON.stringify(settings)) || stack.mountedBy(pods).some(({ text }) => pattern.test(text));
}

/** A chart's author knows what its program needs, and leaves some of it unsaid. */
export const isCharts = ({ body }: StackObject): boolean =>
  read(body, ["metadata", "labels", "helm.sh/chart"]) !== undefined;
