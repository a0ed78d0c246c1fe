// Pairs of settings of which one has to stay within the other. Each is valid alone.
import { parseAddress } from "../../../../lib/address";
import { parseDuration } from "../../../../lib/duration";
import { mapsIn, read } from "../../../../lib/tree";
import type { Values } from "../../../../lib/values";
import { binarySize, MIB } from "../../../part-api/check/memory";
import { type Problem, warning } from "../../../part-api/check/rule";
import { commandsOf } from "../../../part-api/rendered/commands";
import type { Process } from "../../../part-api/rendered/configs";
import type { StackObject } from "../../../part-api/rendered/objects";
import { fieldOf, minorOf } from "../../../part-api/rendered/processes";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { started } from "../../../parts/collectors/config";

export type Setting = [name: string, value: unknown];

const bytesOf = ([name, value]: Setting): number => Number(binarySize(value)) * (/_mi?b$/.test(name) ? MIB : 1);
export const secondsOf = ([, value]: Setting): number => Number(parseDuration(String(value)));

/** Compares two periods, sizes or counts. Zero turns a limit off. */
export function* above(owner: StackObject, inner: Setting, outer: Setting, loss: string): Generator<Problem> {
  const amountOf = Number.isNaN(secondsOf(inner) + secondsOf(outer)) ? bytesOf : secondsOf;
  const isAlike = amountOf === secondsOf || [inner, outer].every(([, value]) => !/\dm$/.test(String(value)));
  if (isAlike && amountOf(inner) > (amountOf(outer) || Infinity))
    yield warning(
      owner,
      `The ${inner[0]} of ${String(inner[1])} is above the ${outer[0]} of ${String(outer[1])}, so ${loss}.`,
      "Lower the first, or raise the second.",
    );
}

/** By the key that it bounds, how to spell the key beside it. These hold in any program, and among flags. */
const NEIGHBOURS: [inner: RegExp, outer: string, loss: string][] = [
  [/(^|[-_.])min(?=[-_A-Z])/, "$1max", "the two cannot both hold"],
  [/^initial_interval$/, "max_interval", "the two cannot both hold"],
  [/^(initial|max)_interval$/, "max_elapsed_time", "it gives up before it waits that long"],
  [/^timeout$/, "collection_interval", "one collection can run into the next"],
  [/^heartbeat_period$/, "heartbeat_timeout", "healthy members are taken for dead"],
  [/renew([-_])deadline$/, "lease$1duration", "no leader is elected"],
  [/retry([-_])period$/, "renew$1deadline", "no leader is elected"],
  [/^maxSamplesPerSend$/, "capacity", "the queue cannot hold one batch"],
  [/^expected_new_traces_per_sec$/, "num_traces", "traces are dropped before they are judged"],
  [/^period$/, "length", "a request can end before its first value"],
];

const BOUNDED = new RegExp(NEIGHBOURS.map(([inner]) => inner.source).join("|"));

function* neighbourProblems(owner: StackObject, tree: unknown): Generator<Problem> {
  for (const [path, map] of mapsIn(tree))
    for (const key of Object.keys(map).filter((one) => BOUNDED.test(one)))
      for (const [inner, outer, loss] of NEIGHBOURS) {
        const other = key.replace(inner, outer);
        if (other !== key && other in map)
          yield* above(owner, [[...path, key].join("."), map[key]], [other, map[other]], loss);
      }
}

const LONGEST_LINE: Setting = ["limits_config.max_line_size", "256KB"];
const LOKI_BURST: Setting = ["limits_config.ingestion_burst_size_mb", 6];
const POLL: Setting = ["storage.trace.blocklist_poll", "5m"];

/** Fields with their defaults, by program and major version. */
const FIELDS: Record<string, [inner: Setting, outer: Setting, loss: string][]> = {
  "loki 3": [
    [
      ["limits_config.query_timeout", undefined],
      ["server.http_server_write_timeout", "30s"],
      "a slow query is cut off with no answer",
    ],
    [
      ["ingester.max_chunk_age", "2h"],
      ["querier.query_ingesters_within", "3h"],
      "queries miss logs that are not flushed yet",
    ],
    [LONGEST_LINE, ["limits_config.per_stream_rate_limit_burst", "15MB"], "a long line is always refused"],
    [LONGEST_LINE, LOKI_BURST, "a long line is always refused"],
    [LONGEST_LINE, ["server.grpc_server_max_recv_msg_size", 4 * MIB], "a long line is always refused"],
  ],
  "tempo 2": [
    [POLL, ["ingester.complete_block_timeout", "15m"], "a trace leaves the ingester before queries know of its block"],
    [
      ["query_frontend.search.query_backend_after", "15m"],
      ["query_frontend.search.query_ingesters_until", "30m"],
      "Tempo does not start",
    ],
  ],
};

const settingOf = (process: Process, [field, fallback]: Setting): Setting => [
  field,
  fieldOf(process, field) ?? fallback,
];

/** What a store takes in one request. */
const LARGEST_PUSH: Record<string, Setting[]> = {
  loki: [LOKI_BURST],
  tempo: [
    ["overrides.defaults.ingestion.burst_size_bytes", 20e6],
    ["distributor.receivers.otlp.protocols.grpc.max_recv_msg_size_mib", 4],
  ],
};

function* batchProblems({ pods }: Process, id: string, exporter: Values, stack: RenderedStack): Generator<Problem> {
  const [sizer, queue] = ["sizer", "queue_size"].map((key) => read(exporter, ["sending_queue", key]));
  const batch = (key: string): Setting => [
    `exporters.${id}.sending_queue.batch.${key}`,
    read(exporter, ["sending_queue", "batch", key]),
  ];
  const unit = batch("sizer")[1] ?? sizer;
  if (unit === sizer) yield* above(pods.owner, batch("min_size"), ["queue_size", queue], "no batch ever fills");
  const [name = "", namespace = pods.namespace] = parseAddress(exporter.endpoint)?.host.split(".") ?? [];
  const service = unit === "bytes" && stack.service(namespace, name);
  const store = service && stack.allProcesses.find((process) => stack.podsBehind(service).includes(process.pods));
  if (!store || !store.config) return;
  for (const limit of LARGEST_PUSH[store.program] ?? [])
    if (!limit[0].includes("grpc") || !id.includes("http"))
      yield* above(pods.owner, batch("max_size"), settingOf(store, limit), `${name} refuses a full batch every time`);
}

export function* boundProblems(stack: RenderedStack): Generator<Problem> {
  for (const { pods, flags, image } of commandsOf(stack)) {
    yield* neighbourProblems(pods.owner, Object.fromEntries(flags));
    if (image === "yet-another-cloudwatch-exporter")
      for (const { owner, value } of stack.mountedBy(pods)) yield* neighbourProblems(owner, value);
  }
  for (const server of stack.ofKind("Prometheus"))
    yield* neighbourProblems(server, { remoteWrite: read(server.body, ["spec", "remoteWrite"]) });
  // The processes of a store share one file.
  for (const [config, process] of new Map(stack.allProcesses.map((one) => [one.config, one]))) {
    if (!config || process.program === "alloy") continue;
    yield* neighbourProblems(config.owner, config.value);
    for (const [inner, outer, loss] of FIELDS[`${process.program} ${parseInt(minorOf(process) ?? "")}`] ?? [])
      yield* above(config.owner, settingOf(process, inner), settingOf(process, outer), loss);
    if (process.program === "collector")
      for (const [id, exporter] of started(config.value, "exporters"))
        yield* batchProblems(process, id, exporter, stack);
  }
}
