import { type Command, valueOf } from "./commands";
import { type ConfigFile, mountedFiles } from "./configs";
import type { RenderedStack } from "./stack";

/** By image, the servers that share Prometheus's flags for their pages. */
export const SERVERS = new Map<string, [name: string, port: number]>([
  ["prometheus", ["Prometheus", 9090]],
  ["alertmanager", ["Alertmanager", 9093]],
  ["pushgateway", ["The Pushgateway", 9091]],
  ["blackbox-exporter", ["The blackbox exporter", 9115]],
  ["node-exporter", ["The node exporter", 9100]],
  ["thanos", ["Thanos", 10902]],
]);

export const webConfigPath = (command: Command): string | undefined =>
  SERVERS.has(command.image) ? (valueOf(command, "web.config.file") ?? valueOf(command, "http.config")) : undefined;

/** The file that turns on TLS in Prometheus, its exporters and Thanos. */
export function webConfigOf(command: Command, stack: RenderedStack): ConfigFile | undefined {
  const path = webConfigPath(command);
  return path ? mountedFiles(command.pods, command.container, stack.filesOf).get(path) : undefined;
}
