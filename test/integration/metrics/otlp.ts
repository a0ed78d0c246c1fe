// OTLP metrics as JSON, for the shapes that no one SDK sends.
type Labels = Record<string, string>;

const attributes = (labels: Labels) =>
  Object.entries(labels).map(([key, stringValue]) => ({ key, value: { stringValue } }));

const nanoseconds = (milliseconds: number) => `${milliseconds}000000`;
const STARTED = Date.now() - 60_000;

const KINDS = {
  gauge: (value: number) => ["gauge", {}, { asDouble: value }],
  counter: (value: number) => ["sum", { aggregationTemporality: 2, isMonotonic: true }, { asInt: value }],
  upDown: (value: number) => ["sum", { aggregationTemporality: 2 }, { asInt: value }],
  delta: (value: number) => ["sum", { aggregationTemporality: 1, isMonotonic: true }, { asInt: value }],
  histogram: (count: number) => [
    "histogram",
    { aggregationTemporality: 2 },
    { count, sum: count, explicitBounds: [1, 5], bucketCounts: [count, 0, 0] },
  ],
  exponential: (count: number) => [
    "exponentialHistogram",
    { aggregationTemporality: 2 },
    { count, sum: count, positive: { bucketCounts: [count] } },
  ],
  summary: (count: number) => ["summary", {}, { count, sum: count, quantileValues: [{ quantile: 0.5, value: 1 }] }],
} satisfies Record<string, (value: number) => [string, object, object]>;

export type Kind = keyof typeof KINDS;

/** A metric with a point of this value for each set of labels. Its points begin and end a little apart. */
export function metric(kind: Kind, name: string, points: Labels[] = [{}], { value = 1, unit = "" } = {}) {
  const [field, shape, point] = KINDS[kind](value);
  const now = Date.now();
  const dataPoints = points.map((labels, index) => ({
    attributes: attributes(labels),
    startTimeUnixNano: nanoseconds(STARTED + (index % 3)),
    timeUnixNano: nanoseconds(now - (index % 3)),
    ...point,
  }));
  return { name, unit, [field]: { ...shape, dataPoints } };
}

export const ids = (count: number, key = "user.id", first = 0): Labels[] =>
  Array.from({ length: count }, (_, index) => ({ [key]: String(first + index) }));

/** What one pod exports. k8s_attributes is not in the test build, so the sender states what it would add. */
export const from = (service: string, metrics: object[], more: Labels = {}) => ({
  resource: {
    attributes: attributes({
      "service.name": service,
      "k8s.namespace.name": "shop",
      "k8s.pod.name": `${service}-0`,
      ...more,
    }),
  },
  scopeMetrics: [{ metrics }],
});

export async function sendMetrics(gateway: { ports: Record<number, number> }, ...resourceMetrics: object[]) {
  const reply = await fetch(`http://127.0.0.1:${gateway.ports[4318]}/v1/metrics`, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ resourceMetrics }),
  });
  if (!reply.ok) throw new Error(`The gateway answered ${reply.status}: ${await reply.text()}`);
}
