import { ruleGroupSpecs } from "../../../components/contracts/alerts";
import { FARGATE_COST } from "../../../components/contracts/cost";
import { COST_RULES } from "../../../components/observability/cost/part";
import { FARGATE_RULES } from "../../../components/observability/fargate/part";
import { remoteWrite } from "../dashboards/remote-write";
import { startPrometheus } from "../support/prometheus";
import type { Sample } from "./cluster";

export const GROUPS: any[] = ruleGroupSpecs([...COST_RULES, ...FARGATE_RULES]);

const LOOKBACK_SECONDS = 5 * 60;

/** A real Prometheus that runs the rules on one scrape after another, each at a time from which it sees no other. */
export async function startRig() {
  const prometheus = await startPrometheus({ enableRemoteWriteReceiver: true });
  let clock = Math.floor(Date.now() / 1000) - 30 * 24 * 3600;

  /** Returns a function that queries the result. */
  return async function evaluate(scraped: Sample[], groups = GROUPS) {
    const time = (clock += LOOKBACK_SECONDS + 1);
    const write = (samples: Sample[]) =>
      remoteWrite(
        prometheus.url,
        samples.map(({ labels, value }) => ({ labels, samples: [[time, value]] })),
      );
    const rulesOf = (name: string): any[] => groups.find((group) => group.name === name)?.rules ?? [];
    // The two groups read each other, and so settle in their second round.
    const [factor, ...cost] = rulesOf("namespace-cost");
    const fargate = rulesOf("fargate-sizing");
    const billing = fargate.slice(0, fargate.findIndex(({ record }) => record === FARGATE_COST) + 1);
    await write(scraped);
    for (const { record, expr, labels } of [factor, ...billing, ...cost]) {
      const results = await prometheus.query(expr, time);
      await write(results.map((one) => ({ ...one, labels: { ...one.labels, ...labels, __name__: record } })));
    }
    return (query: string) => prometheus.query(query, time);
  };
}

export const total = (samples: Sample[]): number => samples.reduce((sum, { value }) => sum + value, 0);
