// What a program asks of its flags' values once its parser has taken them.
import { parseDuration } from "../../../../lib/duration";
import { regexProblem } from "../../../../lib/queries/regex";
import { textAt } from "../../../../lib/tree";
import { isDeferred } from "../../../../lib/unknowns";
import { type Command, valueOf } from "../../../part-api/rendered/commands";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import type { Fault } from "./syntax";

type Form = [flag: RegExp, value: Pick<RegExp, "test">, wanted: string, starts?: boolean];

const RE2 = { test: (value: string): boolean => !regexProblem(value) };

const GATES: Form = [/^feature-gates$/, /^(\s*\w+\s*=\s*(true|false|[01tf])\s*(,|$))+$/i, "NAME=true or NAME=false"];
const PERIODS: Form = [
  /tsdb\.(m..-block-duration|retention\.time)$|^(consistency|delete)-delay$/,
  /^(0|(\d+(ms|[smhdwy]))+)$/,
  "a duration in whole units, such as 90m or 2d",
];
const LOG_LEVEL: Form = [/^log\.level$/, /^(debug|info|warn|error)$/, "one of debug, info, warn, error"];

const COMMON: Form[] = [
  [/^(web\.listen|http|grpc|metrics)-address$/, /^[^/]*:\d+$|^vsock:/, "HOST:PORT or :PORT"],
  [/^v$/, /^\d+$/, "a whole number"],
];

const FORMS: Record<string, Form[]> = {
  prometheus: [PERIODS],
  loki: [LOG_LEVEL],
  tempo: [LOG_LEVEL],
  "prometheus-operator": [
    GATES,
    [/^(labels|annotations)$/, /^([^,=]+=[^,]*(,|$))+$/, "KEY=VALUE,KEY=VALUE"],
    [/^log-level$/, /^(all|debug|info|warn|error|none)$/i, "one of all, debug, info, warn, error, none"],
    [/^log-format$/, /^(logfmt|json)$/i, "logfmt or json"],
  ],
  "aws-load-balancer-controller": [
    GATES,
    [/^default-target-type$/, /^(instance|ip)$/, "instance or ip"],
    [/^default-load-balancer-scheme$/, /^(internal|internet-facing)$/, "internal or internet-facing"],
  ],
  "external-dns": [
    [/^regex-domain-/, RE2, "a regular expression in RE2's syntax"],
    [/^annotation-prefix$/, /\/$/, "it with a slash at its end"],
    [/^source$/, /^[^,]*$/, "the flag once for each source"],
    [
      /^(domain-filter|zone-id-filter|exclude-domains)$/,
      /^[^,*]*$/,
      "the flag once for each name, with no wildcard",
      true,
    ],
  ],
  // A pattern is read only if its collector is on.
  "node-exporter": [[/-(in|ex)clude$|\.ignored-|\.fields$/, RE2, "a regular expression in RE2's syntax", true]],
  thanos: [
    PERIODS,
    [/^(selector-)?label$/, /^[^=]+=(".*"|`.*`|'.')$/s, 'NAME="VALUE", with the quotes'],
    [
      /^(min|max)-time$/,
      /^-?(0|(\d+(ms|[smhdwy]))+)$|^\d{4}-\d\d-\d\dT/,
      "a duration such as -2w, or a time in RFC 3339",
    ],
  ],
  "metrics-server": [
    [
      /^kubelet-preferred-address-types$/,
      /^((Hostname|(In|Ex)ternal(IP|DNS))(,|$))+$/,
      "some of InternalIP, ExternalIP, InternalDNS, ExternalDNS and Hostname, with only commas between them",
      true,
    ],
  ],
  "cluster-autoscaler": [
    [/^node-group-auto-discovery$/, /^(asg:tag=[^<>]+$|(?!asg:|tag[:=])\w+:)/, "asg:tag=KEY,KEY=VALUE", true],
    [/^nodes$/, /^\d+:\d+:./, "MIN:MAX:GROUP"],
    [/^(cores|memory)-total$/, /^\d+:\d+$/, "MIN:MAX, in whole numbers"],
    [/utilization-threshold$/, { test: (value) => !(Number(value) > 1) }, "a share between 0 and 1", true],
  ],
};

/** A duration, from the first of its flags that is given or else a default, and the least that it may be. */
function* periodsOf(command: Command, stack: RenderedStack): Generator<[string, number, string, number, boolean?]> {
  const seconds = (flag: string, fallback: string): number => parseDuration(valueOf(command, flag) ?? fallback) ?? NaN;
  if (command.image === "metrics-server") {
    const least = Math.max(10, Math.ceil(seconds("kubelet-request-timeout", "10s") / 0.9));
    yield ["metric-resolution", seconds("metric-resolution", "60s"), "its requests to the kubelets", least];
  } else if (command.image === "prometheus-adapter") {
    const relist = seconds("metrics-relist-interval", "10m");
    const age = seconds("metrics-max-age", "0s");
    if (age) yield ["metrics-max-age", age, "--metrics-relist-interval", relist];
    const scrapes = stack
      .ofKind("Prometheus")
      .map(({ body }) => parseDuration(textAt(body, ["spec", "scrapeInterval"]) || "30s") ?? NaN);
    const flag = age ? "metrics-max-age" : "metrics-relist-interval";
    if (scrapes.length > 0) yield [flag, age || relist, "a scrape of each metric", Math.min(...scrapes), true];
  }
}

export function* valueFaults(command: Command, stack: RenderedStack): Generator<Fault> {
  for (const [flag, form, wanted, starts] of [...COMMON, ...(FORMS[command.image] ?? [])])
    for (const [name, value] of command.flags)
      if (flag.test(name) && !isDeferred(value) && /^[^"']/.test(value) && !form.test(value))
        yield { cause: `cannot use the value "${value}" of --${name}`, fix: `Write ${wanted}.`, starts };
  const namespace = valueOf(command, "namespace") ?? "kube-system";
  const name = "cluster-autoscaler-priority-expander";
  const absent = `ConfigMap ${namespace}/${name}`;
  if (valueOf(command, "expander")?.includes("priority") && !stack.find("ConfigMap", namespace, name))
    yield { cause: `finds no ${absent} for its expander`, fix: "Set expanderPriorities.", starts: true, absent };
  for (const [flag, period, need, least, starts] of periodsOf(command, stack))
    if (period < least)
      yield { cause: `has a --${flag} too short for ${need}`, fix: `Set it to ${least}s or more.`, starts };
}
