import type { AlertCase, RecordingCase, Series } from "../../support/alert-cases";

const SHOP = 'namespace="shop",service_name="checkout"';
const calls = (status: string, kind = "SERVER", of = SHOP) =>
  `traces_spanmetrics_calls_total{${of},span_kind="SPAN_KIND_${kind}",status_code="STATUS_CODE_${status}"}`;
const latency = (part: string, more = "") =>
  `traces_spanmetrics_latency_${part}{${SHOP},span_kind="SPAN_KIND_SERVER"${more}}`;

/** A counter from 0 that grows by so much a sample, for so many samples, in turn. */
function counter(...phases: [step: number, samples: number][]) {
  let total = 0;
  const parts = phases.map(([step, samples]) => {
    const part = `${total + step}+${step}x${samples - 1}`;
    total += step * samples;
    return part;
  });
  return ["0", ...parts].join(" ");
}

/** 10,000 requests a sample, of which so many fail. The objective is 99.9%, so 10 is a burn rate of 1. */
const failing = (...phases: [errors: number, samples: number][]): Series => ({
  [calls("ERROR")]: counter(...phases),
  [calls("UNSET")]: counter(...phases.map(([errors, samples]): [number, number] => [10_000 - errors, samples])),
});

const firing = (severity: string, slo = "available") => [{ slo, namespace: "shop", team: "payments", severity }];
const [PAGE, TICKET] = [firing("critical"), firing("warning")];
const fast = (when: string, series: Series, at: string, firing = PAGE): AlertCase => ({
  alert: "SloFastBurn",
  when,
  series,
  at,
  firing,
});
/** A sample every four minutes keeps days quick to evaluate: 15 samples an hour. */
const slow = (when: string, series: Series, at: string, firing = TICKET): AlertCase => ({
  alert: "SloSlowBurn",
  when,
  series,
  at,
  firing,
  interval: "4m",
});
const bucket = (when: string, le: string, firing: AlertCase["firing"]): AlertCase => ({
  alert: "SloLatencyBucketMissing",
  when,
  series: { [latency("count")]: "0+100x30", [latency("bucket", `,le="${le}"`)]: "0+100x30" },
  at: "20m",
  firing,
});

const outage = failing([0, 360], [10_000, 10], [0, 60]);
const blip = failing([0, 360], [1000, 15], [0, 60]);
const slowSpans = (le: string): Series => ({
  [latency("count")]: "0+100x30",
  [latency("bucket", `,le="${le}"`)]: "0+50x30",
});

export const cases: AlertCase[] = [
  fast("a full outage pages within five minutes", outage, "365m"),
  fast("it resolves within 35 minutes of a full outage's end", outage, "405m", []),
  fast("a tenth of requests fail for 15 minutes", blip, "375m"),
  fast("it resolves within five minutes where only the 1h window burned", blip, "380m", []),
  fast("1% of the budget goes in a spike", failing([0, 360], [4320, 1], [0, 30]), "365m", []),
  fast("a burn rate of 7 has lasted 6h", failing([0, 360], [70, 360]), "12h"),
  fast("a burn rate of 7 has lasted only 4h", failing([0, 360], [70, 360]), "10h", []),
  fast("a burn rate of 5 lasts", failing([50, 420]), "7h", []),
  fast("traffic stops", { [calls("UNSET")]: counter([100, 10], [0, 60]), [calls("ERROR")]: "7x70" }, "1h", []),
  fast("there was never a series", {}, "10m", []),
  fast("only errors have a series", { [calls("ERROR")]: "0+5x20" }, "10m"),
  fast("a consumer fails", { [calls("ERROR", "CONSUMER")]: "0+5x20" }, "10m"),
  fast(
    "only its outgoing calls, and a namesake elsewhere, fail",
    {
      [calls("UNSET")]: "0+100x20",
      [calls("ERROR", "CLIENT")]: "0+100x20",
      [calls("ERROR", "SERVER", 'namespace="test",service_name="checkout"')]: "0+100x20",
    },
    "10m",
    [],
  ),
  fast('half are slow, with le="1"', slowSpans("1"), "10m", firing("critical", "quick")),
  fast('half are slow, with le="1.0"', slowSpans("1.0"), "10m", firing("critical", "quick")),
  fast("the bucket is missing", slowSpans("10"), "10m", []),
  slow("a burn rate of 4 has lasted 20h", failing([40, 300]), "20h"),
  slow("a new SLO has burned at 4 for only 12h", failing([40, 300]), "12h", []),
  slow("it resolves within 5h of a burn at 4", failing([40, 300], [0, 90]), "25h", []),
  slow("a burn rate of 1.2 has lasted 3d", failing([12, 1080]), "3d"),
  slow("it resolves within 2h of a burn at 1.2", failing([12, 1080], [0, 60]), "74h", []),
  slow("a burn rate of 0.9 lasts", failing([9, 1080]), "3d", []),
  bucket("the histogram has other bounds", "1.5", firing("warning", "quick")),
  bucket("the histogram has the bound", "1.0", []),
];

/** A recorded value, to three places. */
const value = (metric: string, slo: string, expected: number) => ({
  [`sum(round(${metric}{slo="${slo}"}, 0.001))`]: { "{}": expected },
});
const left = (slo: string, expected: number) => value("slo:budget_remaining:ratio", slo, expected);
const own = (code: string, job = "api") => `http_requests_total{namespace="shop",job="${job}",code="${code}"}`;
const millis = (part: string, labels: string) => `rpc_duration_${part}{namespace="shop",${labels}}`;

export const budgets: RecordingCase[] = [
  {
    when: "4 in 10,000 fail, of 10 allowed, and Prometheus keeps 7d of the 30d",
    series: failing([4, 60]),
    at: "1h",
    expect: {
      'round(slo:budget_remaining:ratio{slo="available"}, 0.001)': {
        '{slo="available",namespace="shop",team="payments",window="7d"}': 0.6,
      },
      'slo:objective:ratio{slo="available"}': {
        '{slo="available",namespace="shop",team="payments",service="checkout",window="30d"}': 0.999,
      },
    },
  },
  {
    when: "the budget is spent three times",
    series: failing([30, 60]),
    at: "1h",
    expect: { ...left("available", -2), ...value("slo:attained:ratio", "available", 0.997) },
  },
  {
    // An average of ratios would call half the time an outage, and leave about -500.
    when: "a quiet hour in which all 60 requests fail follows a busy one of 599,940",
    series: {
      [calls("UNSET")]: counter([0, 10], [9999, 60], [0, 70]),
      [calls("ERROR")]: counter([0, 70], [1, 60], [0, 10]),
    },
    at: "140m",
    expect: left("available", 0.9),
  },
  {
    when: "no error has a series",
    series: { [calls("UNSET")]: "0+60x20" },
    at: "20m",
    expect: {
      ...left("available", 1),
      ...value("slo:errors:rate5m", "available", 0),
      ...value("slo:requests:rate5m", "available", 1),
    },
  },
  {
    when: "counters stand still, or do not exist",
    series: { [calls("UNSET")]: "50x20", [calls("ERROR")]: "5x20" },
    at: "20m",
    expect: {
      ...left("available", 1),
      ...left("quick", 1),
      ...value("slo:error_ratio:rate5m", "available", 0),
      ...value("slo:error_ratio:rate3d", "quick", 0),
    },
  },
  {
    when: "an application's counter restarts, with 1 in 400 failing, of 4 allowed",
    series: { [own("200")]: "0+399x10 399+399x10", [own("503")]: "0+1x10 1+1x10", [own("500", "other")]: "0+99x21" },
    at: "20m",
    expect: left("own-counter", 0.75),
  },
  {
    when: "failures have their own counter",
    series: { 'jobs_total{namespace="shop"}': "0+200x20", 'jobs_failed_total{namespace="shop"}': "0+1x20" },
    at: "20m",
    expect: left("two-counters", 0.5),
  },
  {
    when: "2 in 1,000 are slow on a histogram in milliseconds, of 10 allowed, and health checks are left out",
    series: {
      [millis("count", 'route="/pay"')]: "0+1000x20",
      [millis("bucket", 'route="/pay",le="300.0"')]: "0+998x20",
      [millis("bucket", 'route="/pay",le="3000.0"')]: "0+1000x20",
      [millis("count", 'route="/healthz"')]: "0+1000x20",
      [millis("bucket", 'route="/healthz",le="300.0"')]: "0x20",
    },
    at: "20m",
    expect: left("own-histogram", 0.8),
  },
];
