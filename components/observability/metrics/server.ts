import type { Values } from "../../../lib/values";

/** The chart's own, 3.14, gets no more fixes. Only raise it: an older version need not read what a newer one wrote. */
const PROMETHEUS_CONTAINER = {
  repository: "prometheus/prometheus",
  tag: "v3.16.0-distroless",
};

/** The operator would kill a replay of the write-ahead log after 15 minutes, and the next start would begin it again. */
const LONGEST_REPLAY_SECONDS = 2 * 60 * 60;

/** The values of kube-prometheus-stack that say which Prometheus runs, and how long it may take to start. */
export const SERVER_SPEC: Values = {
  image: PROMETHEUS_CONTAINER,
  maximumStartupDurationSeconds: LONGEST_REPLAY_SECONDS,
};
