import type { Values } from "../../../../lib/values";
import { EVENTS_APP, EVENTS_LEASE } from "../../../contracts/events";
import { MONITORING_NAMESPACE } from "../../../contracts/kubernetes";
import { ELECTOR } from "./options";

const EVENT = 'log.cache["event"]';

/** Sets something from a field of the event, if it has that field. */
function from(path: string, set: (field: string) => string): string {
  const keys = path.split(".");
  const fields = keys.map(
    (_, depth) =>
      EVENT +
      keys
        .slice(0, depth + 1)
        .map((key) => `["${key}"]`)
        .join(""),
  );
  return `${set(fields.at(-1) ?? EVENT)} where ${fields.map((field) => `${field} != nil`).join(" and ")}`;
}

/** The keys of the stored line, and where each comes from. Of two sources the later wins. */
const LINE = [
  ["type", "type"],
  ["reason", "reason"],
  ["kind", "regarding.kind"],
  ["name", "regarding.name"],
  ["message", "note"],
  ["count", "deprecatedCount"],
  ["count", "series.count"],
  ["source", "deprecatedSource.component"],
  ["source", "reportingController"],
] as const;

/** When it last happened. Programs fill different ones, and the later wins. */
const TIMES = ["metadata.creationTimestamp", "eventTime", "deprecatedLastTimestamp", "series.lastObservedTime"];

/** A record depends on nothing but its event, so one that is read twice is the same line, which Loki keeps once. */
const SHAPE = [
  `set(${EVENT}, log.body["object"])`,
  "set(log.body, {})",
  ...LINE.map(([key, path]) => from(path, (field) => `set(log.body["${key}"], ${field})`)),
  ...TIMES.map((path) => from(path, (field) => `set(log.time, Time(${field}, "%Y-%m-%dT%H:%M:%S%z"))`)),
  "set(log.severity_number, SEVERITY_NUMBER_INFO)",
  `set(log.severity_number, SEVERITY_NUMBER_WARN) where ${EVENT}["type"] == "Warning"`,
  "set(log.attributes, {})",
];

/** The gateway's pipeline for Kubernetes events. They go on through `processors`, as an application's records do. */
export function eventsConfig(processors: string[], exporters: string[]): Values {
  const objects = [{ name: "events", group: "events.k8s.io", mode: "watch", exclude_watch_type: ["DELETED"] }];
  return {
    extensions: { [ELECTOR]: { lease_name: EVENTS_LEASE, lease_namespace: MONITORING_NAMESPACE } },
    // A new leader first sends the events after its own checkpoint, so none falls between two leaders.
    receivers: { k8s_objects: { objects, [ELECTOR]: ELECTOR, storage: "file_storage", include_initial_state: true } },
    processors: {
      "transform/events": {
        error_mode: "ignore",
        log_statements: [
          { context: "log", statements: SHAPE },
          { context: "scope", statements: ['set(scope.name, "")', 'set(scope.version, "")'] },
          { context: "resource", statements: [`set(resource.attributes["service.name"], "${EVENTS_APP}")`] },
        ],
      },
    },
    service: {
      pipelines: {
        // No memory limiter: the receiver would drop what that refuses, and events are few.
        "logs/events": { receivers: ["k8s_objects"], processors: ["transform/events", ...processors], exporters },
      },
    },
  };
}
