import type { Values } from "../../support/values";
import { APP_LABELS } from "./common";

const attribute = (name: string): string => `resource.attributes[${JSON.stringify(name)}]`;

function fill(target: string, ...sources: string[]): string[] {
  return sources.map(
    (source) =>
      `set(${attribute(target)}, ${attribute(source)}) where ${attribute(target)} == nil and ${attribute(source)} != nil`,
  );
}

/** A transform processor that gives a line Loki's labels, whichever way it came. */
export function logLabels(environment: string): Values {
  const statements = [
    ...fill("namespace", "k8s.namespace.name"),
    ...fill("pod", "k8s.pod.name"),
    ...fill("container", "k8s.container.name"),
    ...fill("app", ...APP_LABELS.map((key) => `k8s.pod.label.${key}`), "service.name", "container"),
    ...fill("service.name", "app"),
    `set(${attribute("env")}, ${JSON.stringify(environment)})`,
  ];
  return { error_mode: "ignore", log_statements: [{ context: "resource", statements }] };
}
