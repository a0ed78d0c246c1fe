// A request counter and a duration histogram. Only OpenMetrics, which Prometheus asks for, can carry exemplars.
const COUNTER = "http_requests";
const HISTOGRAM = "http_request_duration_seconds";
const BOUNDS = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, Infinity];

/** @type {Map<number, number>} */
const requests = new Map();
const buckets = BOUNDS.map((bound) => ({ bound, count: 0, exemplar: "" }));
let totalSeconds = 0;

/**
 * Starts these series at 0, or `rate` would miss the first request of each.
 * @type {(statuses: number[]) => void}
 */
function declare(statuses) {
  for (const status of statuses) requests.set(status, 0);
}

/** @type {(status: number, seconds: number, traceId: string) => void} */
function record(status, seconds, traceId) {
  requests.set(status, (requests.get(status) ?? 0) + 1);
  totalSeconds += seconds;
  const holding = buckets.filter(({ bound }) => seconds <= bound);
  for (const bucket of holding) bucket.count++;
  holding[0].exemplar = ` # {trace_id="${traceId}"} ${seconds} ${Date.now() / 1000}`;
}

/** @type {(accept?: string) => { type: string, body: string }} */
function exposition(accept = "") {
  const open = accept.includes("application/openmetrics-text");
  const family = open ? COUNTER : `${COUNTER}_total`;
  const lines = [
    `# HELP ${family} Requests answered, without probes and scrapes.`,
    `# TYPE ${family} counter`,
    ...[...requests].map(([status, count]) => `${COUNTER}_total{code="${status}"} ${count}`),
    `# HELP ${HISTOGRAM} Time taken to answer a request.`,
    `# TYPE ${HISTOGRAM} histogram`,
    ...buckets.map(
      ({ bound, count, exemplar }) =>
        `${HISTOGRAM}_bucket{le="${bound === Infinity ? "+Inf" : bound}"} ${count}${open ? exemplar : ""}`,
    ),
    `${HISTOGRAM}_sum ${totalSeconds}`,
    `${HISTOGRAM}_count ${buckets[buckets.length - 1].count}`,
    ...(open ? ["# EOF"] : []),
  ];
  const type = open ? "application/openmetrics-text; version=1.0.0" : "text/plain; version=0.0.4";
  return { type: `${type}; charset=utf-8`, body: `${lines.join("\n")}\n` };
}

module.exports = { declare, exposition, record };
