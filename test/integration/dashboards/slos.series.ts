import type { SloSpec } from "../../../components/workloads/slo/options";

export { SPAN_SERIES as series } from "./service.series";

/** `checkout` fails 5% of its requests and takes over 250 ms for 10%. Nothing is named `chekout`. */
export const slos: SloSpec[] = [
  { name: "available", service: "checkout", namespace: "shop", objective: 99, team: "payments" },
  { name: "fast", service: "checkout", namespace: "shop", objective: 80, latency: "250ms", window: "7d" },
  { name: "misspelt", service: "chekout", namespace: "shop", objective: 99.9 },
];
