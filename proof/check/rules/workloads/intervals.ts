// The intervals of the operator's resources, held against the periods of the servers that read them.
import { mapsAt, read, textAt } from "../../../../lib/tree";
import type { Problem } from "../../../part-api/check/rule";
import { commandsOf } from "../../../part-api/rendered/commands";
import type { StackObject } from "../../../part-api/rendered/objects";
import { alertmanagerSecret } from "../../../part-api/rendered/operator";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { above, secondsOf, type Setting } from "./bounds";

function* scrapeProblems(server: StackObject, stack: RenderedStack): Generator<Problem> {
  const { spec } = server.body;
  const flag = mapsAt(spec, ["additionalArgs"]).find(({ name }) => name === "query.lookback-delta")?.value;
  const lookback: Setting = ["query.lookbackDelta", flag ?? read(spec, ["query", "lookbackDelta"]) ?? "5m"];
  const probers = commandsOf(stack).filter(({ image }) => image === "blackbox-exporter");
  const files = probers.length === 1 ? probers.flatMap(({ pods }) => stack.mountedBy(pods)) : [];
  for (const object of [server, ...stack.ofKind("ServiceMonitor", "PodMonitor", "Probe", "ScrapeConfig")]) {
    const endpoints = ["endpoints", "podMetricsEndpoints"].flatMap((key) => mapsAt(object.body.spec, [key]));
    for (const scrape of [object.body.spec, ...endpoints]) {
      for (const key of ["interval", "scrapeInterval", "evaluationInterval"])
        yield* above(
          object,
          [key, read(scrape, [key])],
          lookback,
          "its series vanish between samples, and alerts on them start again",
        );
      const module = textAt(scrape, ["module"]) ?? textAt(scrape, ["params", "module", 0]);
      const allowed = textAt(scrape, ["scrapeTimeout"]) || textAt(spec, ["scrapeTimeout"]) || "10s";
      for (const { value } of module ? files : [])
        yield* above(
          object,
          [`module ${module}'s timeout`, read(value, ["modules", module ?? "", "timeout"])],
          ["scrapeTimeout", allowed],
          "the probe is cut off first",
        );
    }
  }
}

/** A route takes from its parent what it does not state. The operator's own resource spells the keys in camel case. */
function* routeProblems(
  owner: StackObject,
  route: unknown,
  retention: Setting,
  inherited: Setting,
): Generator<Problem> {
  const stated = (...keys: string[]): Setting | undefined =>
    keys.map((key): Setting => [key, read(route, [key])]).find(([, value]) => value);
  const group = stated("group_interval", "groupInterval") ?? inherited;
  const repeat = stated("repeat_interval", "repeatInterval");
  if (repeat) {
    yield* above(owner, repeat, retention, "notifications repeat after the shorter of the two");
    // A repeat a little below the route's own group interval is the way to be told at every one.
    const isDeliberate = group !== inherited && secondsOf(group) <= 2 * secondsOf(repeat);
    if (!isDeliberate) yield* above(owner, group, repeat, "notifications repeat only after the longer of the two");
  }
  for (const child of mapsAt(route, ["routes"])) yield* routeProblems(owner, child, retention, group);
}

export function* intervalProblems(stack: RenderedStack): Generator<Problem> {
  const [prometheus] = stack.ofKind("Prometheus");
  if (prometheus) yield* scrapeProblems(prometheus, stack);
  for (const server of stack.ofKind("Alertmanager")) {
    const retention: Setting = ["Alertmanager's retention", textAt(server.body, ["spec", "retention"]) ?? "120h"];
    const files = stack.filesOf("Secret", server.namespace, alertmanagerSecret(server));
    const file = files.find(({ key }) => key === "alertmanager.yaml");
    if (file) yield* routeProblems(file.owner, read(file.value, ["route"]), retention, ["group_interval", "5m"]);
    for (const config of stack.ofKind("AlertmanagerConfig"))
      yield* routeProblems(config, read(config.body, ["spec", "route"]), retention, [
        "group_interval",
        read(file?.value, ["route", "group_interval"]),
      ]);
  }
}
