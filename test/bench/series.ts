// A real Prometheus scrapes a million series. This measures its memory, the rules that count them, and the dashboard.
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { ruleGroupSpecs } from "../../components/contracts/alerts";
import { cardinalityDashboard } from "../../components/observability/metrics/dashboard";
import {
  RECENT_MINUTES,
  SERIES_COUNT_RULES,
  SERIES_COUNTS,
} from "../../components/observability/metrics/series-counts";
import { BYTES_A_SERIES, BYTES_WITHOUT_SERIES } from "../../components/observability/metrics/sizes";
import { mapsAt } from "../../lib/tree";
import { tempFile, tempFolder } from "../support/files";
import { interpolate } from "../integration/dashboards/interpolate";
import { remoteWrite } from "../integration/dashboards/remote-write";
import { serve } from "../integration/metrics/support";
import { stopAll, until } from "../integration/support/processes";
import { startPrometheus } from "../integration/support/prometheus";
import { median, ratioOf, type Result } from "./measure";

const [TARGETS, METRICS, SERIES_A_METRIC] = [200, 200, 25];
const SERIES = TARGETS * METRICS * SERIES_A_METRIC;

/** The stack scrapes twice a minute. Here the same samples come faster, and the rules' window holds all of them. */
const SCRAPES_IN_WINDOW = RECENT_MINUTES * 2;
const SCRAPES_BETWEEN_COUNTS = 10;
const SCRAPE_SECONDS = 6;

const MIB = 2 ** 20;

/** With the target's labels, a series has twelve, of about 300 bytes together. */
function exposition(): Buffer {
  const lines = Array.from({ length: METRICS * SERIES_A_METRIC }, (_, index) => {
    const [metric, n] = [Math.floor(index / SERIES_A_METRIC), index % SERIES_A_METRIC];
    const labels = `method="GET",route="/api/v1/orders/{id}/items/${n}",status="200",peer="backend-${n}.shop.svc"`;
    return `application_subsystem_${metric}_requests_total{${labels}} ${index}\n`;
  });
  return gzipSync(lines.join(""));
}

const targetsAt = (port: number): object[] =>
  Array.from({ length: TARGETS }, (_, index) => {
    const [namespace, service] = [`team-${index % 20}`, `service-${index % 100}`];
    const pod = `${service}-7d9f8b6c5d-${index}`;
    const instance = `10.0.128.${index}:8080`;
    const labels = { namespace, service, pod, instance, job: `${namespace}/${service}`, container: "app", port: "web" };
    return { targets: [`127.0.0.1:${port}`], labels };
  });

/** In Linux's clock ticks, of which a second has 100. */
function cpuSeconds(pid: number): number {
  const fields = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1]?.split(" ") ?? [];
  return (Number(fields[11]) + Number(fields[12])) / 100;
}

/** What the memory alert reads: resident memory without mapped files. */
const ownBytes = (pid: number): number =>
  Number(/RssAnon:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]) * 1024;

interface Cost {
  cpu: number;
  seconds: number;
  peakBytes: number;
  /** The samples that its queries loaded. */
  samples: number;
}

async function costOf(pid: number, work: () => Promise<number>): Promise<Cost> {
  const [cpu, started] = [cpuSeconds(pid), performance.now()];
  let peakBytes = ownBytes(pid);
  const watch = setInterval(() => (peakBytes = Math.max(peakBytes, ownBytes(pid))), 50);
  const samples = await work().finally(() => clearInterval(watch));
  return { cpu: cpuSeconds(pid) - cpu, seconds: (performance.now() - started) / 1000, peakBytes, samples };
}

async function repeated(pid: number, work: () => Promise<number>): Promise<Cost[]> {
  const costs: Cost[] = [];
  while (costs.length < 3) costs.push(await costOf(pid, work));
  return costs;
}

type Prometheus = Awaited<ReturnType<typeof startPrometheus>>;

/** Scrapes until the window is full, and then no more, so that later measurements are of their own work alone. */
async function filled(): Promise<{ prometheus: Prometheus; emptyBytes: number; scraping: Cost; time: number }> {
  const body = exposition();
  let scrapes = 0;
  const port = await serve((_, response) => {
    scrapes++;
    response.writeHead(200, { "content-type": "text/plain", "content-encoding": "gzip" }).end(body);
  });
  const scrape = async (rounds: number): Promise<number> => {
    const wanted = scrapes + rounds * TARGETS;
    return until("the scrapes", () => scrapes >= wanted, 1800).then(() => 0);
  };
  const config = (interval: string): object => ({
    global: { scrape_interval: interval, sample_limit: 50_000 },
    storage: { tsdb: { out_of_order_time_window: "4h" } },
    scrape_configs: [{ job_name: "pods", static_configs: targetsAt(port) }],
  });
  const folder = tempFolder();
  const spec = { enableRemoteWriteReceiver: true, enableFeatures: ["extra-scrape-metrics"] };
  const prometheus = await startPrometheus(spec, config(`${SCRAPE_SECONDS}s`), folder, ["--query.timeout=10m"]);
  const emptyBytes = ownBytes(prometheus.pid);
  await scrape(SCRAPES_IN_WINDOW - SCRAPES_BETWEEN_COUNTS);
  const scraping = await costOf(prometheus.pid, () => scrape(SCRAPES_BETWEEN_COUNTS));
  const time = Math.floor(Date.now() / 1000);
  // A reload keeps each target's cache, which is a good part of the memory.
  tempFile("prometheus.yaml", JSON.stringify(config("1y")), folder);
  process.kill(prometheus.pid, "SIGHUP");
  await sleep(SCRAPE_SECONDS * 1000);
  return { prometheus, emptyBytes, scraping, time };
}

async function measure(): Promise<Result[]> {
  const { prometheus, emptyBytes, scraping, time } = await filled();
  const { pid } = prometheus;
  const threeHours = { start: String(time - 3 * 3600), end: String(time), step: "30" };
  const ask = (query: unknown, isRange?: unknown): ReturnType<Prometheus["api"]> =>
    prometheus.api(isRange ? "query_range" : "query", {
      query: String(query),
      stats: "all",
      ...(isRange ? threeHours : { time: String(time) }),
    });

  // Each rule's result is stored as if it had been the same for the dashboard's three hours.
  let recorded = 0;
  const counts = await repeated(pid, async () => {
    let samples = 0;
    recorded = 0;
    for (const { record, expr } of mapsAt(ruleGroupSpecs([SERIES_COUNT_RULES])[0], ["rules"])) {
      const { result, stats } = await ask(expr);
      const histories = mapsAt({ result }, ["result"]).map(({ metric, value }) => ({
        labels: { ...(metric as object), __name__: String(record) },
        samples: Array.from({ length: 37 }, (_, step): [number, number] => [
          time - (36 - step) * 300,
          Number((value as unknown[])[1]),
        ]),
      }));
      await remoteWrite(prometheus.url, histories);
      samples += stats.samples.totalQueryableSamples;
      recorded += histories.length;
    }
    return samples;
  });
  const [found] = await prometheus.query(`sum(${SERIES_COUNTS.byJob.recent})`, time);
  if (!found || found.value < SERIES) throw new Error(`The rules counted ${found?.value} of ${SERIES} series.`);

  const all = { values: [], all: ".*" };
  const targets = mapsAt(cardinalityDashboard(), ["panels"]).flatMap((panel) => mapsAt(panel, ["targets"]));
  const loaded = async (query: string, isRange?: unknown): Promise<number> =>
    (await ask(query, isRange)).stats.samples.totalQueryableSamples;
  const opening = await repeated(pid, async () => {
    let samples = 0;
    for (const { expr, range } of targets)
      samples += await loaded(interpolate(String(expr), { namespace: all, job: all }), range);
    return samples;
  });
  const direct = await repeated(pid, () => loaded('topk(10, count by (__name__) ({__name__=~".+"}))'));

  const peak = Math.max(...counts.map(({ peakBytes }) => peakBytes));
  const mebibytes = (bytes: number): string => (bytes / MIB).toFixed(0);
  const middle = (costs: Cost[], key: keyof Cost): number => median(costs.map((cost) => cost[key]));
  const described = (costs: Cost[]): string =>
    `${middle(costs, "cpu").toFixed(2)} s of CPU, ${middle(costs, "seconds").toFixed(2)} s and ${middle(costs, "samples")} samples`;
  return [
    {
      name: "memory at a million series, while they are counted, over what the capacity alert allows",
      ...ratioOf(counts.map(({ peakBytes }) => peakBytes / (BYTES_WITHOUT_SERIES + SERIES * BYTES_A_SERIES))),
      target: { atMost: 1 },
      detail: `${((peak - emptyBytes) / SERIES).toFixed(0)} bytes a series, and ${mebibytes(emptyBytes)} MiB with none`,
    },
    {
      name: "memory while counting over memory while only scraping",
      ...ratioOf(counts.map(({ peakBytes }) => peakBytes / scraping.peakBytes)),
      target: { atMost: 1.5 },
      detail: `${mebibytes(peak)} against ${mebibytes(scraping.peakBytes)} MiB`,
    },
    {
      name: "CPU of one count over that of the five minutes of scrapes between two",
      ...ratioOf(counts.map(({ cpu }) => cpu / scraping.cpu)),
      target: { atMost: 2 },
      detail: `${described(counts)}, for ${recorded} series; the scrapes take ${scraping.cpu.toFixed(1)} s of CPU`,
    },
    {
      name: "CPU of the whole Cardinality dashboard over that of one query that counts by metric",
      ...ratioOf(opening.map(({ cpu }) => cpu / middle(direct, "cpu"))),
      target: { atMost: 0.2 },
      detail: `${described(opening)} against ${described(direct)}`,
    },
  ];
}

export const benchSeries = (): Promise<Result[]> => measure().finally(stopAll);
