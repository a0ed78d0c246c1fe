import { HOURS_PER_MONTH, PRICES } from "../../aws/prices";
import { once, PRICE_FACTOR } from "../../contracts/cost";
import { type Dashboard, dashboard, labelVariable, type Panel, stat, table, timeseries } from "../common/panels";
import { allocatable } from "../common/pod-queries";
import { withDefault } from "./labels";
import { ITEMS, COST_METRICS as M } from "./metrics";
import { idlePart } from "./shares";

const CHOSEN = 'namespace=~"$namespace"';
const NOBODY = 'namespace=""';
const DOLLARS = { unit: "currencyUSD", decimals: 2 } as const;
const TYPE = "instance_type, item";

const monthly = (hourly: string): string => `${hourly} * ${HOURS_PER_MONTH}`;
const named = (vector: string, nobody = "(idle or unclaimed)"): string => withDefault(vector, "namespace", nobody);

const MINUTES_RECORDED = `count_over_time(max(${PRICE_FACTOR})[$__range:1m])`;

/** Measured, so that a total does not depend on how often the rules ran, or on how Thanos merged the replicas. */
const HOURS_PER_SAMPLE = `scalar(${MINUTES_RECORDED} / 60 / max(count_over_time(${PRICE_FACTOR}[$__range])))`;

/** Adds up an hourly amount. A series counts for the time that it existed, which an average would not give. */
const overRange = (series: string, by = ""): string =>
  `sum by (${by}) (${once(`sum_over_time(${series}[$__range])`)}) * ${HOURS_PER_SAMPLE}`;

const figure = (title: string, description: string, expr: string, noValue: string): Panel =>
  stat({ title, description, ...DOLLARS, width: 4, noValue, queries: [{ expr }] });

function summary(): Panel[] {
  return [
    figure(
      "Total",
      "Nodes, Fargate pods and volumes over the time range. With all namespaces, it includes idle room and unclaimed volumes.",
      overRange(`${M.cost}{${CHOSEN}}`),
      "Nothing is priced",
    ),
    figure(
      "Idle room",
      "The part of the nodes' cost that no pod requested, over the time range and in the whole cluster.",
      overRange(`${M.cost}{${NOBODY}, item!="${ITEMS.volumes}"}`),
      "Nothing is priced",
    ),
    figure(
      "Unclaimed volumes",
      "What volumes with no claim cost over the time range. They are billed until they are deleted.",
      overRange(`${M.cost}{${NOBODY}, item="${ITEMS.volumes}"}`),
      "None",
    ),
    stat({
      title: "Unpriced node-hours",
      description: "The hours of nodes whose type has no price. Their cost is missing from every amount here.",
      unit: "short",
      decimals: 1,
      width: 4,
      noValue: "None",
      thresholds: ["text", [1, "orange"]],
      queries: [{ expr: overRange(`${M.unpriced}{${CHOSEN}}`) }],
    }),
    stat({
      title: "Time recorded",
      description: "The share of the time range that has figures. The rest is missing from the totals.",
      unit: "percentunit",
      decimals: 0,
      width: 4,
      noValue: "None",
      thresholds: ["orange", [0.99, "text"]],
      queries: [{ expr: `clamp_max(${MINUTES_RECORDED} * 60 / $__range_s, 1)` }],
    }),
    figure(
      "A month at this rate",
      `What the present nodes, Fargate pods and volumes would cost over ${HOURS_PER_MONTH} hours.`,
      monthly(`sum(${once(`${M.cost}{${CHOSEN}}`)})`),
      "Nothing is priced",
    ),
  ];
}

function namespaces(): Panel {
  const total = (series: string): string => named(overRange(series, "namespace"));
  const cost = (item: string): string => total(`${M.cost}{${CHOSEN}, item="${item}"}`);
  return table({
    title: "Namespaces",
    description:
      "Over the time range. Each node's price is shared out by the CPU and memory that its pods request, so the pods that now request neither are charged nothing.",
    height: 10,
    labels: { namespace: "Namespace" },
    columns: [
      { title: "Total", ...DOLLARS, expr: total(`${M.cost}{${CHOSEN}}`) },
      { title: "On-demand nodes", ...DOLLARS, expr: cost(ITEMS.onDemand) },
      { title: "Spot nodes", ...DOLLARS, expr: cost(ITEMS.spot) },
      { title: "Fargate", ...DOLLARS, expr: cost(ITEMS.fargate) },
      { title: "Volumes", ...DOLLARS, expr: cost(ITEMS.volumes) },
      { title: "Unpriced node-hours", unit: "short", decimals: 1, expr: total(`${M.unpriced}{${CHOSEN}}`) },
      { title: "Pods with no requests", unit: "short", expr: `max by (namespace) (${M.withoutRequests}{${CHOSEN}})` },
    ],
  });
}

function graphs(): Panel[] {
  const sum = (metric: string, by: string): string => `sum by (${by}) (${once(`${metric}{${CHOSEN}}`)})`;
  const hourly = { unit: "currencyUSD", decimals: 3, stacked: true, width: 8 } as const;
  return [
    timeseries({
      title: "Cost an hour by namespace",
      description: "Nodes, Fargate pods and volumes together.",
      ...hourly,
      queries: [{ expr: named(sum(M.cost, "namespace")), legend: "{{namespace}}" }],
    }),
    timeseries({
      title: "Cost an hour by item",
      description: `Spot is assumed to cost ${PRICES.spotShare * 100}% of the on-demand price.`,
      ...hourly,
      queries: [{ expr: sum(M.cost, "item"), legend: "{{item}}" }],
    }),
    timeseries({
      title: "Unpriced nodes by namespace",
      description: "How many nodes with no price each namespace's requests fill.",
      ...hourly,
      unit: "short",
      noValue: "None",
      queries: [{ expr: named(sum(M.unpriced, "namespace"), "(idle)"), legend: "{{namespace}}" }],
    }),
  ];
}

function inventory(): Panel[] {
  const byType = (ofNodes: string): string => `sum by (${TYPE}) (${ofNodes})`;
  const room = (resource: string): string =>
    byType(`${once(M.nodes)} * on (node) group_left () ${allocatable(resource)}`);
  const idle = idlePart(once(M.nodeCost), `sum by (node) (${once(M.share)})`);
  const byClass = (series: string): string =>
    named(`sum by (storageclass, namespace) (${once(series)})`, "(unclaimed)");
  return [
    table({
      title: "Nodes",
      description: "The cluster's present nodes, without their root disks. CPU and memory are what pods may request.",
      width: 14,
      noValue: "Unpriced",
      labels: { instance_type: "Type", item: "Bought as" },
      columns: [
        { title: "Nodes", unit: "short", expr: byType(once(M.nodes)) },
        { title: "vCPU", unit: "short", decimals: 1, expr: room("cpu") },
        { title: "Memory", unit: "bytes", expr: room("memory") },
        { title: "Cost a month", ...DOLLARS, expr: monthly(byType(once(M.nodeCost))) },
        { title: "Idle a month", ...DOLLARS, expr: monthly(byType(idle)) },
      ],
    }),
    table({
      title: "Volumes",
      description: "The present volumes. Any on EBS is priced as gp3, and any other is unpriced.",
      width: 10,
      noValue: "Unpriced",
      labels: { storageclass: "Class", namespace: "Namespace" },
      columns: [
        { title: "Size", unit: "bytes", expr: byClass(`${M.volumeSize}{${CHOSEN}}`) },
        { title: "Cost a month", ...DOLLARS, expr: monthly(byClass(`${M.cost}{${CHOSEN}, item="${ITEMS.volumes}"}`)) },
      ],
    }),
  ];
}

export function costDashboard(): Dashboard {
  const built = dashboard({
    uid: "eks-observability-namespace-cost",
    title: "Cost by namespace",
    description:
      "Nodes, Fargate pods and volumes at the list prices that plan uses. It is an estimate, and leaves out the control plane, root disks, the network and S3.",
    from: "now-7d",
    variables: [labelVariable({ name: "namespace", label: "Namespace", selector: "kube_namespace_created" })],
    panels: [...summary(), namespaces(), ...graphs(), ...inventory()],
  });
  // Its totals read every sample of the range.
  return { ...built, refresh: "1h" };
}
