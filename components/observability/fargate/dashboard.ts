import { HOURS_PER_MONTH } from "../../aws/prices";
import { FARGATE_METRICS as M } from "./metrics";
import { type Dashboard, dashboard, labelVariable, stat, table, type Thresholds, timeseries } from "../common/panels";

const MOST_LINES = 20;
const POD = { namespace: "Namespace", pod: "Pod" };
const BY_POD = "{{namespace}}/{{pod}}";
const FULL: Thresholds = ["green", [0.8, "orange"], [0.9, "red"]];

const chosen = (metric: string): string => `${metric}{namespace=~"$namespace", pod=~"$pod"}`;
const perPod = (metric: string): string => `max by (namespace, pod) (${chosen(metric)})`;
const monthly = (hourly: string): string => `${hourly} * ${HOURS_PER_MONTH}`;
const highest = (metric: string): { expr: string; legend: string }[] => [
  { expr: `topk(${MOST_LINES}, ${chosen(metric)})`, legend: BY_POD },
];

export function fargateDashboard(): Dashboard {
  return dashboard({
    uid: "eks-observability-fargate",
    title: "Fargate pods and right-sizing",
    description:
      "What each Fargate pod uses, requests and is billed for. A Fargate node's capacity says none of these.",
    from: "now-24h",
    variables: [
      labelVariable({ name: "namespace", label: "Namespace", selector: M.pods }),
      labelVariable({ name: "pod", label: "Pod", selector: `${M.pods}{namespace=~"$namespace"}` }),
    ],
    panels: [
      stat({
        title: "Pods",
        description: "Pods on Fargate nodes, finished or not.",
        unit: "short",
        queries: [{ expr: `count(${chosen(M.pods)}) or vector(0)` }],
      }),
      stat({
        title: "Finished, still billed",
        description: "A finished pod is billed until it is deleted. Set ttlSecondsAfterFinished on its Job.",
        unit: "short",
        thresholds: ["green", [1, "orange"]],
        queries: [{ expr: `count(${chosen(M.finished)}) or vector(0)` }],
      }),
      stat({
        title: "Cost a month",
        description: `What the present pods would cost over ${HOURS_PER_MONTH} hours, at the region's list prices.`,
        unit: "currencyUSD",
        decimals: 2,
        queries: [{ expr: monthly(`sum(${chosen(M.cost)})`) }],
      }),
      stat({
        title: "Possible saving a month",
        description:
          "If each pod had the smallest size that holds its peaks of the last day, and finished pods were deleted.",
        unit: "currencyUSD",
        decimals: 2,
        queries: [{ expr: monthly(`sum(${chosen(M.saving)})`) }],
      }),
      table({
        title: "Right-sizing",
        description:
          "The billed size beside the smallest that holds the last day's peaks. Fargate adds 256 MB to the memory request before it rounds up, so request that much less than the size. A young pod may not have met its peak.",
        height: 10,
        labels: POD,
        columns: [
          { title: "Saving a month", unit: "currencyUSD", decimals: 2, expr: monthly(perPod(M.saving)) },
          { title: "Cost a month", unit: "currencyUSD", decimals: 2, expr: monthly(perPod(M.cost)) },
          { title: "vCPU peak", unit: "none", decimals: 2, expr: perPod(M.cpuPeak) },
          { title: "vCPU billed", unit: "none", expr: perPod(M.cpuBilled) },
          { title: "vCPU that fits", unit: "none", expr: perPod(M.cpuFit) },
          { title: "Memory peak", unit: "bytes", expr: perPod(M.memoryPeak) },
          { title: "Memory billed", unit: "bytes", expr: perPod(M.memoryBilled) },
          { title: "Memory that fits", unit: "bytes", expr: perPod(M.memoryFit) },
        ],
      }),
      timeseries({
        title: "Memory use of request",
        description: `The containers' working set over the pod's request, for the ${MOST_LINES} highest.`,
        unit: "percentunit",
        queries: highest(M.memoryOfRequest),
      }),
      timeseries({
        title: "CPU use of request",
        description: `The containers' CPU use over the pod's request, for the ${MOST_LINES} highest.`,
        unit: "percentunit",
        queries: highest(M.cpuOfRequest),
      }),
      timeseries({
        title: "Memory use of billed size",
        description: `For the ${MOST_LINES} highest. Kubernetes' own processes share the size, so a pod can be killed short of 100%.`,
        unit: "percentunit",
        thresholds: FULL,
        queries: highest(M.memoryOfBilled),
      }),
      timeseries({
        title: "CPU use of billed size",
        description: `For the ${MOST_LINES} highest. A pod near 100% is short of CPU.`,
        unit: "percentunit",
        thresholds: FULL,
        queries: highest(M.cpuOfBilled),
      }),
      table({
        title: "Pods with no request",
        description: "These have no use-of-request ratio. A pod with neither request gets the smallest size.",
        noValue: "None",
        width: 12,
        labels: { ...POD, resource: "Missing request" },
        sortBy: { title: POD.namespace, ascending: true },
        columns: [
          {
            title: "Missing",
            unit: "short",
            expr: `max by (namespace, pod, resource) (${chosen(M.withoutRequest)})`,
          },
        ],
      }),
      timeseries({
        title: "Cost an hour by namespace",
        description: "The billed sizes at the region's list prices.",
        unit: "currencyUSD",
        decimals: 3,
        stacked: true,
        queries: [{ expr: `sum by (namespace) (${chosen(M.cost)})`, legend: "{{namespace}}" }],
      }),
    ],
  });
}
