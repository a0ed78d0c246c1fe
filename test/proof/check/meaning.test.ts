import { expect, test } from "vitest";
import {
  alert,
  alloy,
  collector,
  dashboard,
  logAlert,
  meaningOf,
  monitor,
  object,
  record,
  routes,
  rules,
  saying,
  teamRoutes,
  type Twin,
} from "../../support/meaning";

const manager = object("Alertmanager", { spec: {} }, { namespace: "monitoring" });
const metricSteps = (metricRelabelings) => monitor({ metricRelabelings });
const targetSteps = (relabelings) => monitor({ relabelings }, "PodMonitor");
const keep = (label, regex, action = "keep") => ({ action, sourceLabels: [label].flat(), regex });
const filter = (log_record) => collector({ processors: { "filter/shop": { logs: { log_record } } } });
const burn = (window) => ({ record: `shop:burn:${window}`, expr: `rate(errors_total[${window}])`, labels: { window } });

// prettier-ignore
const TWINS: Twin[] = [
  ["a quantile without le", record, "histogram_quantile(0.95, sum by (route) (rate(a_bucket[5m])))", "histogram_quantile(0.95, sum by (route, le) (rate(a_bucket[5m])))", /histogram_quantile, which needs the label le/],
  ["a quantile of a recorded sum", (by) => rules({ record: "shop:a:rate", expr: `sum by (${by}) (rate(a_bucket[5m]))` }, { record: "shop:p99", expr: "histogram_quantile(0.99, shop:a:rate)" }), "job", "job, le", /where shop:a:rate is recorded/],
  ["a quantile of a count", record, "histogram_quantile(0.9, rate(a_count[5m]))", "histogram_quantile(0.9, sum(rate(a[5m])))", /no buckets/],
  ["a quantile in percent", record, "histogram_quantile(95, rate(a_bucket[5m]))", "histogram_quantile(0.95, rate(a_bucket[5m]))", /always infinite/],
  ["a summed label in a summary", saying("{{ $labels.instance }}"), "sum by (proxy) (rate(denied_total[2m])) > 10", "sum by (proxy, instance) (rate(denied_total[2m])) > 10", /annotations.summary from the label instance/],
  ["a label that absent lacks", saying("{{ $labels.job }}"), 'absent(up{job=~"shop.*"})', 'absent(up{job="shop"})', /absent gives only/],
  ["a label that on leaves out", saying('{{ index $labels "pod" }}'), "a / on (job) b > 1", "a / on (job) group_left b > 1", /`\/ on \(job\)` removes it/],
  ["a value in a label", (section) => alert("a > 1", { [section]: { now: "{{ $value }}" } }), "labels", "annotations", /new alert/],
  ["a template in a recorded label", (team) => rules({ record: "a:b", expr: "a", labels: { team } }), "{{ $labels.x }}", "shop", /as it is written/],
  ["a sum beside raw series", alert, "sum(increase(a_total[1h])) == 0 and is_observer == 0", "sum(increase(a_total[1h])) == 0 and on () is_observer == 0", /left side lacks the label job/],
  ["two groupings", record, "sum by (route, code) (a) / sum by (route) (b)", "sum by (route, code) (a) / ignoring (code) group_left sum by (route) (b)", /lacks the label code/],
  ["two values of a label", record, 'disk{state="used"} / disk{state="total"}', 'disk{state="used"} / ignoring (state) disk{state="total"}', /used on the left and total on the right/],
  ["two recorded windows", (on) => rules(burn("5m"), burn("1h"), { alert: "A", expr: `shop:burn:5m > 14 and ${on} shop:burn:1h > 14` }), "", "ignoring (window)", /5m on the left and 1h/],
  ["many to one", record, 'rate(a_total{code=~"5.."}[5m]) / ignoring (code) sum without (code) (rate(a_total[5m]))', 'sum without (code) (rate(a_total{code=~"5.."}[5m])) / sum without (code) (rate(a_total[5m]))', /Add group_left/],
  ["a series divided by itself", record, 'rate(a_total{code="500"}[5m]) / rate(a_total[5m])', 'sum(rate(a_total{code="500"}[5m])) / sum(rate(a_total[5m]))', /always gives 1/],
  ["a scaled series divided by itself", (by) => record(`100 * sum by (${by}) (a{code=~"5.."}) / sum by (${by}) (a{code!~"4.."})`), "code", "job", /by itself/],
  ["a label copied from the wrong side", record, "a * on (pod) group_left (team) max by (pod) (b)", "a * on (pod) group_left (team) max by (pod, team) (b)", /copies the label team/],
  ["a grouping after a sum", record, "max by (pod) (sum by (job) (a))", "max by (pod) (sum by (job, pod) (a))", /groups by the label pod/],
  ["a group without braces", record, 'label_replace(a, "b", "$1_x", "c", "(.*)")', 'label_replace(a, "b", "${1}_x", "c", "(.*)")', /in braces/],
  ["a rate of a sum", record, "rate(sum(a_total)[5m:])", "sum(rate(a_total[5m]))", /sum of counters/],
  ["a rate of a gauge", record, "rate(node_memory_MemFree_bytes[5m])", "deriv(node_memory_MemFree_bytes[5m])", /the gauge/],
  ["bool in an alert", alert, "a > bool 5", "a > 5", /whatever the values/],
  ["no comparison", alert, "1 - free / total", "1 - free / total > 0.9", /whatever the values/],
  ["a bare sum", alert, "sum(watch_errors)", "sum(watch_errors) > 0", /whatever the values/],
  ["a default after the comparison", alert, "sum(a) < 1 or vector(0)", "(sum(a) or vector(0)) < 1", /whatever the values/],
  ["a rate of at least zero", alert, "rate(a_total[5m]) >= 0", "rate(a_total[5m]) > 0", /whatever the values/],
  ["a bare gauge", alert, "sync_failed", "sync_failed == 1", /whatever the values/],
  ["a bare counter", alert, "sum(shop_errors_total) > 0", "sum(increase(shop_errors_total[5m])) > 0", /only rises/],
  ["a quantile of all time", record, "histogram_quantile(0.9, sum by (le) (a_bucket))", "histogram_quantile(0.9, sum by (le) (rate(a_bucket[5m])))", /all time/],
  ["a rule's own label in its template", (expr) => alert(expr, { labels: { team: "a" }, annotations: { a: "{{ $labels.team }}" } }), "a > 1", "sum by (team) (a) > 1", /that the rule sets/],
  ["many to many", (more) => record(`container_memory_rss / on (namespace, pod, container) group_left kube_pod_container_resource_limits${more}`), "", '{resource="memory"}', /differ only in the label resource/],
  ["a metric that CoreDNS has dropped", record, "coredns_forward_requests_total", "coredns_proxy_request_duration_seconds_count", /coredns .* does not make/],
  ["a renamed label beside a variable", (label) => dashboard({ expr: `container_memory_rss{${label}=~"$pod"}` }), "pod_name", "pod", /Write pod\./],
  ["variables outside strings", (by) => dashboard({ expr: `topk($n, sum by (${by}) (a{$more} offset $ago)) > $n`, legendFormat: "{{pod}}" }, [{ name: "n" }, { name: "more" }, { name: "ago" }]), "job", "pod", /shows the label pod/],
  ["a count of zero", alert, 'count(up{job="shop"} == 1) == 0', 'absent(up{job="shop"} == 1)', /never 0/],
  ["a share in percent", alert, 'sum(rate(a_total{code=~"5.."}[5m])) / sum(rate(a_total[5m])) > 5', 'sum(rate(a_total{code=~"5.."}[5m])) / sum(rate(a_total[5m])) * 100 > 5', /between 0 and 1/],
  ["two ranges", alert, "a > 30 and a < 10", "a > 30 or a < 10", /do not overlap/],
  ["two values in a selector", record, 'a{code="500", code="503"}', 'a{code=~"5..", code!="501"}', /no value meets/],
  ["a pattern after =", record, 'a{code="5.."}', 'a{code=~"5.."}', /that very text/],
  ["a shell's star", record, 'a{pod=~"shop-*"}', 'a{pod=~"shop-.*"}', /only repeats/],
  ["a repeated dot", record, 'a{pod=~`shop\\.*`}', 'a{pod=~`shop\\..*`}', /only repeats/],
  ["a removed metric", record, "kube_pod_container_resource_limits_cpu_cores", "kube_pod_container_resource_limits_cpu_cores or kube_pod_container_resource_limits", /nearest name is kube_pod_container_resource_limits\./],
  ["a renamed resource", record, "kube_hpa_spec_max_replicas", "kube_router_peers", /kube_horizontalpodautoscaler_spec_max_replicas/],
  ["a name without its unit", record, "node_memory_MemAvailable", "node_sync_height", /node_memory_MemAvailable_bytes/],
  ["a renamed label", record, "sum by (pod_name) (container_memory_rss)", "sum by (pod) (container_memory_rss)", /Write pod\./],
  ["a value's case", alert, 'kube_pod_status_phase{phase="pending"} > 0', 'kube_pod_status_phase{phase="Pending"} > 0', /Write Pending/],
  ["two exporters", record, "container_memory_rss / kube_pod_container_resource_limits", 'container_memory_rss / on (namespace, pod, container) kube_pod_container_resource_limits{resource="memory"}', /never match/],
  ["no lines", logAlert, 'sum(count_over_time({app="db"} |~ "Queue" [5m])) == 0', 'absent_over_time({app="db"} |~ "Queue" [5m])', /never 0/],
  ["a summed label in a log alert", (by) => logAlert(`sum by (${by}) (rate({app="a"} | json [5m])) > 1`, { annotations: { a: "{{ $labels.pod }}" } }), "app", "pod", /label pod/],
  ["two line filters", logAlert, 'count_over_time({app="a"} |= "error" != "err" [5m]) > 0', 'count_over_time({app="a"} |= "err" != "error" [5m]) > 0', /no line passes/],
  ["two label filters", logAlert, 'rate({app="a"} | json | level="error" | level="warn" [5m]) > 0', 'rate({app="a"} | json | level="error" or level="warn" [5m]) > 0', /only ever error/],
  ["a legend", (by) => dashboard({ expr: `sum by (${by}) (rate(a_total{job="$job"}[$__rate_interval]))`, legendFormat: "{{pod}}" }), "job", "pod", /shows the label pod/],
  ["a variable's label", (by) => dashboard({}, [{ name: "v", type: "query", datasource: { type: "prometheus" }, query: `label_values(sum by (${by}) (a), pod)` }]), "job", "pod", /variable v/],
  ["several values", (sign) => dashboard({ expr: `a{pod${sign}"$pod"}` }, [{ name: "pod", multi: true }]), "=", "=~", /as one value/],
  ["a panel's own interval", (name) => dashboard({ expr: `rate(a_total[$${name}])` }), "__interval", "__rate_interval", /fewer than two/],
  ["two keeps", metricSteps, [keep("__name__", "a_.*"), keep("__name__", "b_.*")], [keep("__name__", "a_.*"), keep("__name__", ".*_total")], /keep .* lets nothing pass/],
  ["a drop of what was kept", metricSteps, [keep("__name__", "go_gc_.+"), keep("__name__", "go_.*", "drop")], [keep("__name__", "go_.*"), keep("__name__", "go_gc_.+", "drop")], /lets nothing pass/],
  ["a drop with no source", metricSteps, [{ action: "drop", regex: "id" }], [{ action: "labeldrop", regex: "id" }], /no source labels/],
  ["a target's label among metrics", (list) => monitor({ [list]: [{ sourceLabels: ["__meta_kubernetes_pod_node_name"], targetLabel: "node" }] }), "metricRelabelings", "relabelings", /only targets have it/],
  ["a metric's name among targets", (list) => monitor({ [list]: [keep("__name__", "go_.*", "drop")] }), "relabelings", "metricRelabelings", /no metric name/],
  ["a metric's label among targets", (list) => monitor({ [list]: [keep("topic", "canary", "drop")] }), "relabelings", "metricRelabelings", /before they are scraped/],
  ["instance among targets", (label) => targetSteps([{ sourceLabels: [label], regex: "(.*):.*", targetLabel: "host" }]), "instance", "__address__", /Read __address__/],
  ["a misspelt __name__", (label) => metricSteps([keep(label, "a", "drop")]), "_name_", "__name__", /Write __name__/],
  ["another role's label", (role) => targetSteps([keep(`__meta_kubernetes_${role}_label_app`, "shop")]), "service", "pod", /role pod/],
  ["a label's dots", (key) => targetSteps([keep(`__meta_kubernetes_pod_label_${key}`, "shop")]), "a.io/b", "a_io_b", /writes _/],
  ["a missing separator", (regex) => metricSteps([keep(["__name__", "code"], regex)]), "a|b", "(a|b);.*", /lacks the ;/],
  ["a labelkeep without the name", (regex) => metricSteps([{ action: "labelkeep", regex }]), "job|instance", "__name__|job|instance", /need the label __name__/],
  ["a missing group", (regex) => targetSteps([{ sourceLabels: ["__address__"], regex, targetLabel: "b", replacement: "$1:$2" }]), "(.+):.+", "(.+):(.+)", /uses \$2/],
  ["two keeps in Alloy", (action) => alloy(`discovery.relabel "a" {\n rule {\n source_labels = ["app"]\n regex = "a"\n action = "${action}"\n }\n rule {\n source_labels = ["app"]\n regex = "b"\n action = "keep"\n }\n}`), "keep", "drop", /rule 2 of discovery.relabel/],
  ["a target's label among lines", (type) => alloy(`${type}.relabel "a" {\n rule {\n source_labels = ["__meta_kubernetes_namespace"]\n target_label = "namespace"\n }\n}`), "loki", "discovery", /only targets have it/],
  ["a plain label before it is set", (label) => alloy(`discovery.relabel "a" {\n targets = discovery.kubernetes.a.targets\n rule {\n source_labels = ["${label}"]\n regex = "a"\n action = "keep"\n }\n}`), "namespace", "__meta_kubernetes_namespace", /no such label/],
  ["a stage's selector", (sign) => alloy(`loki.process "a" {\n stage.match {\n selector = \`{app${sign}"a|b"}\`\n action = "drop"\n }\n}`), "=", "=~", /stage.match .* that very text/],
  ["a doubled dollar", (replacement) => targetSteps([{ sourceLabels: ["__address__"], targetLabel: "b", replacement }]), "$${1}", "${1}", /single \$/],
  ["a regex for a value's start", (regex) => targetSteps([{ sourceLabels: ["__address__"], regex, targetLabel: "b" }]), "(.+)_", "(.+)_.*", /whole value/],
  ["a named alert without the label", (by) => [alert(`sum by (${by}) (a) > 1`), routes([{ match: { alertname: "ShopBroken", team: "a" } }])], "job", "team", /never meet its matcher on team/],
  ["an equal label that the source lacks", (by) => [alert(`sum by (${by}) (a) > 1`), routes([], { inhibit_rules: [{ source_match: { alertname: "ShopBroken" }, equal: ["zone"] }] })], "job", "zone", /its source lacks it/],
  ["two patterns that must both match", (word) => filter([`(not IsMatch(body, "a")) ${word} (not IsMatch(body, "b"))`]), "or", "and", /all of its patterns/],
  ["a pattern after ==", filter, ['body == "GET .*"'], ['IsMatch(body, "GET .*")'], /that very text/],
  ["a metric's label dropped from targets", (list) => monitor({ [list]: [{ action: "labeldrop", regex: "addr" }] }), "relabelings", "metricRelabelings", /labeldrop .* never applies/],
  ["a labeldrop with a source", (more) => alloy(`prometheus.relabel "a" {\n rule {\n ${more}\n regex = "a"\n action = "labeldrop"\n }\n}`), 'source_labels = ["a"]', "", /names of labels/],
  ["a route behind a wider one", (more) => routes([{ matchers: ['severity=~"page|warn"'], ...more }, { match: { severity: "page", team: "a" } }]), {}, { continue: true }, /No alert reaches its route.routes\[1\]/],
  ["a route with two values", (matchers) => routes([{ matchers }]), ["team=a", "team=b"], ['team=~"a|b"'], /matches no alert/],
  ["a route against its parent", (team) => routes([{ match: { team: "a" }, routes: [{ match_re: { team } }] }]), "b|c", "a|b", /matches no alert/],
  ["a pattern in match", (key) => routes([{ [key]: { team: "a|b" } }]), "match", "match_re", /that very text/],
  ["single quotes", (matcher) => routes([{ matchers: [matcher] }]), "team='a'", 'team="a"', /quotes/],
  ["an inhibition that needs the same severity", (equal) => routes([], { inhibit_rules: [{ source_matchers: ["severity=page"], target_matchers: ["severity=warn"], equal }] }), ["severity"], ["alertname"], /must be equal/],
  ["a team's route for another namespace", (value) => [manager, teamRoutes({ matchers: [{ name: "namespace", value }] })], "cart", "shop", /the operator adds/],
  ["a team's alert without its namespace", (by) => [manager, teamRoutes({}), alert(`sum by (${by}) (a) > 1`)], "route", "namespace", /never reaches AlertmanagerConfig shop\/shop/],
  ["a team's absent alert", (labels) => [manager, teamRoutes({}), alert('absent(up{job="shop"})', { labels })], {}, { namespace: "shop" }, /never reaches/],
  ["a label selector", (values) => object("PodDisruptionBudget", { spec: { selector: { matchLabels: { app: "a" }, matchExpressions: [{ key: "app", operator: "In", values }] } } }), ["b"], ["a", "b"], /selects nothing/],
  ["a filter that drops all", filter, ['attributes["a"] != "x"', 'attributes["a"] != "y"'], ['attributes["a"] != "x" and attributes["a"] != "y"'], /drops everything/],
  ["a filter that drops nothing", filter, ['body == "x" and body == "y"'], ['body == "x" or body == "y"'], /never holds/],
];

test.each(TWINS)("%s", (_, objects, wrong, right, says) => {
  const found = meaningOf(objects(wrong));
  expect(found).toHaveLength(1);
  expect(found[0]).toMatch(says);
  expect(found[0]).toMatch(/^warning/);
  expect(meaningOf(objects(right))).toEqual([]);
});

test.each([
  "vector(1)",
  "vector(0) > 1",
  "shop_workers_total > 50",
  "rate(shop_requests_total[5m]) == 0 and shop_requests_total > 0",
  "a * on (namespace, pod) group_left (phase) (kube_pod_status_phase == 1) > 1",
  "a * on (node) group_left topk by (node) (1, kube_pod_info) > 1",
  "a > 1 or b offset 1h > 2",
  'kube_pod_container_status_waiting_reason{reason="CrashLoopBackOff"} * on (pod) group_left kube_pod_info',
  "sum by (cluster, job) (a) / on (cluster, job) sum by (job) (b) > 1",
  "container_orders_waiting > 1",
  "rate(http_request_size_bytes_sum[5m]) > 1",
  'node_network_peers{job="chain"} < 3',
  'a{route="/files/.*"} > 1',
  "unknown:recorded:series > 1 and on (job) b",
  "(sum(a) > 1) and on () (hour() >= 8 < 18) unless on () day_of_week() == 0",
])("the alert %s is sound", (expr) => expect(meaningOf(alert(expr))).toEqual([]));

test("a label that a template tests for is not needed", () => {
  const summary = '{{ if $labels.pod }}{{ $labels.pod }}{{ end }}{{ range query "up" }}{{ .Labels.job }}{{ end }}';
  expect(meaningOf(saying(summary)("sum(a) > 1"))).toEqual([]);
});

test("rules that read each other end", () => {
  expect(meaningOf(rules({ record: "a:a", expr: "b:b" }, { record: "b:b", expr: "a:a + 1" }))).toEqual([]);
});

test("an AlertmanagerConfig is not limited where the Alertmanager says so, or is not given", () => {
  const free = object("Alertmanager", { spec: { alertmanagerConfigMatcherStrategy: { type: "None" } } });
  for (const managers of [[free], []]) expect(meaningOf([managers, teamRoutes({}), alert("sum(a) > 1")])).toEqual([]);
});

test("what other checks refuse is passed over", () => {
  const broken = [
    routes([{ matchers: ['severity=~"(a"', 5, null], match_re: { team: "*" } }, null, { routes: "a" }]),
    monitor({ relabelings: [null, { regex: "(", sourceLabels: 1 }], metricRelabelings: "a", interval: 5 }),
    logAlert('label_replace(sum(rate({app="a"}[5m])), "a", "b", "", "(") > 1'),
    rules({ alert: "A", expr: "up == 0", labels: { severity: "a" } }),
    teamRoutes({ matchers: [{}, { name: "severity", matchType: "?", value: 1 }] }),
    object("Prometheus", { spec: { scrapeClasses: [null], scrapeInterval: "soon" } }),
    object("ScrapeConfig", {}),
  ];
  expect(meaningOf(broken)).toEqual([]);
});

test("a long chain of alternatives is followed", () => {
  expect(meaningOf(alert(Array.from({ length: 1000 }, (_, index) => `a${index} > 1`).join(" or ")))).toEqual([]);
});
