/** The libraries that read the programs' command lines. Each has its own rules for dashes, switches and repeats. */
export type Parser = "kingpin" | "pflag" | "go";

export interface Program {
  /** As flags.txt has it. */
  name: string;
  parser: Parser;
  /** Its file in the image. Another command, such as a shell, is not judged. */
  binary: RegExp;
}

const program = (name: string, parser: Parser, binary = name.replaceAll("-", "[-_]")): [string, Program] => [
  name,
  { name, parser, binary: new RegExp(`(^|/)(${binary})$`) },
];

const [, COLLECTOR] = program("collector", "pflag", "otelcol[\\w-]*");

/** By the last part of the image's name. */
export const PROGRAMS = new Map<string, Program>([
  ...["prometheus", "alertmanager", "thanos", "pushgateway", "node-exporter", "blackbox-exporter", "external-dns"].map(
    (name) => program(name, "kingpin"),
  ),
  ...["kube-state-metrics", "cluster-autoscaler", "metrics-server", "alloy"].map((name) => program(name, "pflag")),
  program("prometheus-adapter", "pflag", "adapter"),
  program("aws-load-balancer-controller", "pflag", "controller"),
  program("opentelemetry-operator", "pflag", "manager"),
  program("prometheus-operator", "go", "operator"),
  program("yet-another-cloudwatch-exporter", "go", "yace"),
  program("loki", "go"),
  program("tempo", "go"),
  ...["", "-contrib", "-k8s"].map((suffix): [string, Program] => [`opentelemetry-collector${suffix}`, COLLECTOR]),
]);
