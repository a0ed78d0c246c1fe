import type { AlertCase, Series } from "../../support/alert-cases";

const LABELS = 'job="probes",probe="shop",instance="https://shop.example.com/",namespace="shop"';
const of = (values: Record<string, string>): Series =>
  Object.fromEntries(Object.entries(values).map(([metric, series]) => [`${metric}{${LABELS}}`, series]));
const shop = [{ probe: "shop", namespace: "shop" }];
const DAY = 86_400;

const rows: [alert: string, when: string, series: Series, firing: Record<string, string>[]][] = [
  ["ProbeFailing", "it has been down for ten minutes", of({ probe_success: "1x20 0x10" }), shop],
  ["ProbeFailing", "one attempt in three succeeds", of({ probe_success: "0 0 1 ".repeat(11).trim() }), shop],
  ["ProbeFailing", "one attempt failed", of({ probe_success: "1x27 0 1x2" }), []],
  ["ProbeFailing", "it is back", of({ probe_success: "0x25 1x5" }), []],
  ["ProbeSlow", "it takes three seconds", of({ probe_success: "1x30", probe_duration_seconds: "3x30" }), shop],
  ["ProbeSlow", "one answer was slow", of({ probe_success: "1x30", probe_duration_seconds: "0.2x28 9 0.2" }), []],
  ["ProbeSlow", "it times out, which is a failure", of({ probe_success: "0x30", probe_duration_seconds: "10x30" }), []],
  ["ProbeCertificateExpiring", "ten days are left", of({ probe_ssl_earliest_cert_expiry: `${10 * DAY}x30` }), shop],
  [
    "ProbeCertificateExpiring",
    "attempts have begun to fail",
    of({ probe_ssl_earliest_cert_expiry: `${DAY}x20 stale` }),
    shop,
  ],
  [
    "ProbeCertificateExpiring",
    "it was renewed",
    of({ probe_ssl_earliest_cert_expiry: `${DAY}x20 ${90 * DAY}x10` }),
    [],
  ],
  ["ProberDown", "the prober does not answer", of({ up: "0x30" }), [{ namespace: "monitoring" }]],
  ["ProberDown", "only the address is down", of({ up: "1x30", probe_success: "0x30" }), []],
];

export const cases = rows.map(([alert, when, series, firing]): AlertCase => ({
  alert,
  when,
  at: "30m",
  series,
  firing,
}));
