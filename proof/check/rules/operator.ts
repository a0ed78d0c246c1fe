import { nearest } from "../../../lib/nearest";
import { itemsAt, listOf, mapsAt, read } from "../../../lib/tree";
import { isGiven } from "../../part-api/check/fields";
import { type Check, error, type Problem } from "../../part-api/check/rule";
import type { StackObject } from "../../part-api/rendered/objects";
import { ruleSizeProblems } from "./rule-size";

/** The flags that the operator sets, each with the field that makes it do so. One without a field is always set. */
type Flags = Record<string, string>;

const COMMON: Flags = {
  "config.file": "",
  "web.config.file": "",
  "web.route-prefix": "",
  "web.external-url": "externalUrl",
  "log.level": "logLevel",
  "log.format": "logFormat",
  "enable-feature": "enableFeatures",
};

const MANAGED: Record<string, Flags> = {
  Prometheus: {
    ...COMMON,
    "storage.tsdb.path": "",
    "storage.tsdb.wal-compression": "walCompression",
    "web.enable-lifecycle": "",
    "web.enable-admin-api": "enableAdminAPI",
    "web.enable-otlp-receiver": "enableOTLPReceiver",
    "web.enable-remote-write-receiver": "enableRemoteWriteReceiver",
    "web.listen-address": "listenLocal",
    "web.max-connections": "web.maxConnections",
    "web.page-title": "web.pageTitle",
    "query.lookback-delta": "query.lookbackDelta",
    "query.max-concurrency": "query.maxConcurrency",
    "query.max-samples": "query.maxSamples",
    "query.timeout": "query.timeout",
    "rules.alert.for-grace-period": "rules.alert.forGracePeriod",
    "rules.alert.for-outage-tolerance": "rules.alert.forOutageTolerance",
    "rules.alert.resend-delay": "rules.alert.resendDelay",
  },
  Alertmanager: {
    ...COMMON,
    "storage.path": "",
    "data.retention": "",
    "web.listen-address": "",
    "cluster.label": "",
    "cluster.peer": "",
    "cluster.peer-name": "",
    "cluster.reconnect-timeout": "",
    "cluster.advertise-address": "clusterAdvertiseAddress",
    "cluster.gossip-interval": "clusterGossipInterval",
    "cluster.peer-timeout": "clusterPeerTimeout",
    "cluster.pushpull-interval": "clusterPushpullInterval",
    "web.get-concurrency": "web.getConcurrency",
    "web.timeout": "web.timeout",
  },
};

function isManaged({ kind, body }: StackObject, flag: string): boolean {
  const field = MANAGED[kind]?.[flag];
  if (flag === "web.enable-lifecycle" && read(body, ["spec", "reloadStrategy"]) === "ProcessSignal") return false;
  if (!field) return field === "";
  const value = read(body, ["spec", ...field.split(".")]);
  if (field === "walCompression") return value !== undefined;
  return isGiven(value) && value !== "info" && value !== "logfmt";
}

function* operatorProblems(owner: StackObject): Generator<Problem> {
  const { kind, body } = owner;
  for (const { name } of mapsAt(body, ["spec", "additionalArgs"])) {
    const flag = String(name).replace(/^no-/, "");
    const field = MANAGED[kind]?.[flag];
    if (isManaged(owner, flag))
      yield error(
        owner,
        `Its additionalArgs hold ${String(name)}, which the operator sets itself, so it stops updating the pods.`,
        field ? `Remove it there, and use the field ${field}.` : "Remove it there.",
      );
    else if (flag.startsWith("-"))
      yield error(owner, `Its additionalArgs hold ${flag}, which is no flag's name.`, "Remove the leading dashes.");
  }
  const made: Record<string, string[]> = {
    containers: [kind.toLowerCase(), "config-reloader", ...(read(body, ["spec", "thanos"]) ? ["thanos-sidecar"] : [])],
    initContainers: ["init-config-reloader"],
  };
  for (const [list, names] of Object.entries(made))
    for (const [, { name, image, args }] of itemsAt(body, ["spec", list])) {
      const close = nearest(String(name), names);
      if (!names.includes(String(name)) && !image)
        yield error(
          owner,
          `Its container ${String(name)} has no image and is none of the operator's, so the operator deletes the running pods and cannot make new ones.`,
          close ? `Did you mean ${close}? Rename it, or give it an image.` : "Give it an image.",
        );
      else if (name === kind.toLowerCase() && args && !listOf(args).some((arg) => /^--config\.file/.test(String(arg))))
        yield error(
          owner,
          `The args of its container ${String(name)} replace all of the operator's, so it starts without its configuration.`,
          "Move them to additionalArgs.",
        );
    }
}

/** The Prometheus operator can make pods from each resource, and takes each rule object. `up` succeeds even where it cannot. */
export const operator: Check = {
  name: "operator",
  *run({ stack }) {
    for (const owner of stack.ofKind(...Object.keys(MANAGED))) yield* operatorProblems(owner);
    for (const owner of stack.ofKind("PrometheusRule")) yield* ruleSizeProblems(owner);
  },
};
