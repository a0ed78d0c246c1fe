import type { ProbeContext } from "../types";
import { count, type Outcome, passed, poll } from "./hops";
import { kubernetes } from "./http";

export function customMetrics(context: ProbeContext): Promise<Outcome> {
  return poll(context.signal, async () => {
    // The API server passes the request on, so it is asked about itself first.
    await kubernetes(context, "/version");
    const path = "/apis/custom.metrics.k8s.io/v1beta1";
    const { resources } = await kubernetes<{ resources?: unknown[] | null }>(context, path, "prometheus-adapter");
    return passed(`The API answers and lists ${count(resources?.length ?? 0, "metric")}.`);
  });
}
