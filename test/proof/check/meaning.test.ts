import { expect, test } from "vitest";
import { runningProblem } from "../../../lib/queries/template-fields";
import {
  adapter,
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
const shopPods = object("Deployment", {
  apiVersion: "apps/v1",
  spec: { template: { metadata: { labels: { app: "shop" } }, spec: { containers: [{ name: "a" }] } } },
});
const metricSteps = (metricRelabelings) => monitor({ metricRelabelings });
const targetSteps = (relabelings) => monitor({ relabelings }, "PodMonitor");
const keep = (label, regex, action = "keep") => ({ action, sourceLabels: [label].flat(), regex });
const filter = (log_record) => collector({ processors: { "filter/shop": { logs: { log_record } } } });
const burn = (window) => ({ record: `shop:burn:${window}`, expr: `rate(errors_total[${window}])`, labels: { window } });
const stages = (...list: string[]) =>
  alloy(`loki.source.kubernetes "a" {\n}\nloki.process "a" {\n${list.join("\n")}\n}`);
const dropping = (selector: string) => `stage.match {\n selector = \`${selector}\`\n action = "drop"\n}`;
const LEVEL = 'stage.json {\n expressions = { level = "", }\n}';
const pods = (namespace = "namespace") => ({
  overrides: { [namespace]: { resource: "namespace" }, pod: { resource: "pod" } },
});
const during = (route, ...intervals) =>
  routes([route], {
    time_intervals: intervals.map((one, index) => ({ name: `t${index}`, time_intervals: [one].flat() })),
  });
const hours = (start_time, end_time) => ({ times: [{ start_time, end_time }] });
const inTurn = (a, b) =>
  collector({
    processors: { "filter/a": a, "filter/b": b },
    service: { pipelines: { a: { processors: ["filter/a", "batch", "filter/b"] } } },
  });
const named = (names, side = "include") => ({ metrics: { [side]: { match_type: "strict", metric_names: names } } });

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
  ["a sum beside selected series", (on) => alert(`sum(increase(a_total[1h])) == 0 and ${on} is_observer{namespace="a"} == 0`), "", "on ()", /lacks the label namespace/],
  ["a former name of CoreDNS", (name) => record(`rate(coredns_${name}_total[5m])`), "panic_count", "panics", /coredns.* does not make/],
  ["a route behind two that share its alerts", (last) => routes(["critical", "warning", last].map((severity) => ({ matchers: [`severity=~"${severity}"`] }))), "critical|warning", "critical|info", /routes\[0\] and route.routes\[1\] match them all/],
  ["a drop of all of a monitor's pods", (regex) => [shopPods, targetSteps([keep("__meta_kubernetes_pod_name", regex, "drop")])], "^sh(.*)$", "shop-canary-.*", /pod_name is only ever shop/],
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
  ["a bucket over a count", record, 'rate(a_bucket{le="0.5"}[5m]) / rate(a_count[5m])', 'rate(a_bucket{le="0.5"}[5m]) / ignoring (le) rate(a_count[5m])', /a_count has no buckets/],
  ["a histogram's bare name", (name) => record(`histogram_quantile(0.9, sum by (le) (rate(${name}[5m])))`), "a_seconds", "a_seconds_bucket", /end in _bucket/],
  ["a quantile of some buckets", (more) => record(`histogram_quantile(0.9, rate(a_bucket{${more}}[5m]))`), 'le!="+Inf"', 'code!="500"', /NaN/],
  ["a rate of several names", record, 'sum(rate({__name__=~"shop_.*_total"}[5m]))', 'sum(rate({__name__=~"shop_a|shop_a_total"}[5m]))', /drops their names/],
  ["a seventh day", (day) => alert(`a > 1 and on () day_of_week() == ${day}`), 7, 0, /between 0 and 6/],
  ["a count of a state", alert, 'count(kube_pod_status_phase{phase="Failed"}) > 0', 'count(kube_pod_status_phase{phase="Failed"} == 1) > 0', /at 0, for each state/],
  ["a bare state", alert, 'kube_node_status_condition{condition="DiskPressure", status="true"}', 'sum(kube_node_status_condition{status="true"}) > 0', /at 0, for each state/],
  ["a reason as a phase", (phase) => alert(`kube_pod_status_phase{phase=~"${phase}"} > 0`), "CrashLoopBackOff", "CrashLoopBackOff|Failed", /Use one of Pending/],
  ["a resource's own spelling", (name) => record(`kube_node_status_allocatable{resource="${name}"}`), "nvidia.com/gpu", "nvidia_com_gpu", /Write nvidia_com_gpu/],
  ["a metric that Loki has renamed", record, "loki_distributor_ingester_append_failures_total", "loki_write_dropped_entries_total", /loki .* does not make/],
  ["Loki's former prefix", (start) => record(`${start}_ingester_flush_queue_length{job="loki"}`), "cortex", "loki", /loki_ingester_flush_queue_length/],
  ["a metric that Thanos has dropped", record, "thanos_compact_downsample_failed_total", "thanos_query_concurrent_gate_queries_max", /thanos_compact_downsample_failures_total/],
  ["a misspelt metric of Tempo", record, "tempo_distributor_span_received_total", "tempo_request_duration_seconds_count", /tempo_distributor_spans_received_total/],
  ["a misspelt metric of the autoscaler", record, "cluster_autoscaler_unschedulable_pod_count", "cluster_nodes_total", /unschedulable_pods_count/],
  ["the alert's name in its template", (label) => saying(`{{ $labels.${label} }}`)("a > 1"), "alertname", "job", /that the rule sets/],
  ["a notification's field in a rule", (field) => saying(`{{ .${field}.job }}`)("a > 1"), "CommonLabels", "Labels", /reads .CommonLabels/],
  ["a percentage of a percentage", saying("{{ $value | humanizePercentage }}"), "100 * a / b > 80", "a / b > 0.8", /percentage already/],
  ["a severity among the annotations", (section) => alert("a > 1", { [section]: { severity: "page" } }), "annotations", "labels", /no route can see/],
  ["a dashboard's variable in a rule", alert, 'a{job="$job"} > 1', 'a{job="${JOB}"} > 1', /nothing defines/],
  ["a variable that was renamed", (name) => dashboard({ expr: 'a{job=~"$job"}' }, [{ name }]), "jobs", "job", /nothing defines/],
  ["a variable as a grouping", (by) => dashboard({ expr: `histogram_quantile(0.9, sum by (${by}) (rate(a_bucket[5m])))`, legendFormat: "{{pod}}" }, [{ name: "by" }]), "[[by]]", "$by, le", /needs the label le/],
  ["variables as a function and a metric", (by) => dashboard({ expr: `$f by (${by}) (rate(\${app}_total{$more}[5m]))`, legendFormat: "{{pod}}" }, [{ name: "f", current: { value: "sum" } }, { name: "app" }, { name: "more" }]), "job", "pod", /shows the label pod/],
  ["an adapter's sum of all pods", (by) => adapter({ seriesQuery: "a_total", resources: pods(), metricsQuery: `sum(rate(<<.Series>>{<<.LabelMatchers>>}[2m])) ${by}` }), "", "by (<<.GroupBy>>)", /the label pod, but `sum` removes/],
  ["an adapter's former label", (label) => adapter({ seriesQuery: "container_memory_rss", resources: pods(label), metricsQuery: "<<.Series>>{<<.LabelMatchers>>}" }), "kubernetes_namespace", "namespace", /resources.overrides for the label kubernetes_namespace/],
  ["a label in one of Grafana's alerts", (by) => object("ConfigMap", { data: { "a.yaml": JSON.stringify({ groups: [{ rules: [{ title: "A", annotations: { a: "{{ $labels.pod }}" }, data: [{ datasourceUid: "a", model: { datasource: { type: "prometheus" }, expr: `sum by (${by}) (a)` } }, { datasourceUid: "__expr__" }] }] }] }) } }), "job", "pod", /alert "A".* shows the label pod/],
  ["an alert without its severity", (regex) => object("Prometheus", { spec: { alerting: { alertmanagers: [{ alertRelabelings: [{ action: "labeldrop", regex }] }] } } }), "severity|replica", "replica", /need the label severity/],
  ["a list as a pattern", (regex) => metricSteps([keep("__name__", regex)]), "a_total,b_total", "a_total|b_total", /is a list/],
  ["a list in brackets", (value) => routes([{ match_re: { severity: value } }]), "[warning|critical]", "(warning|critical)", /is a list/],
  ["a pattern in a block", (end) => metricSteps([keep("__name__", `a_.*|b_.*${end}`)]), "\n", "", /line break/],
  ["a separator with one source", (sources) => metricSteps([keep(sources, "a;b", "drop")]), "__name__", ["__name__", "job"], /only the source label/],
  ["a histogram's name in a drop", (end) => metricSteps([keep("__name__", `apiserver_request_duration_seconds${end}`, "drop")]), "", "_bucket", /series end in/],
  ["a labeldrop of le", (regex) => metricSteps([{ action: "labeldrop", regex }]), "id|le", "id", /collide/],
  ["a labelmap among metrics", (list) => monitor({ [list]: [{ action: "labelmap", regex: "__meta_kubernetes_pod_label_(.+)" }] }), "metricRelabelings", "relabelings", /only targets have it/],
  ["a node's label that is not attached", (node) => object("PodMonitor", { spec: { attachMetadata: { node }, podMetricsEndpoints: [{ relabelings: [{ sourceLabels: ["__meta_kubernetes_node_label_zone"], targetLabel: "zone" }] }] } }), false, true, /attachMetadata/],
  ["a namespace that is not watched", (regex) => targetSteps([keep("__meta_kubernetes_namespace", regex)]), "cart", "cart|shop", /only ever shop/],
  ["a prober's address as its target", (order) => targetSteps([{ sourceLabels: ["__address__"], targetLabel: "__param_target" }, { targetLabel: "__address__", replacement: "prober:9115" }][order]()), "reverse", "slice", /in the last step/],
  ["a stage's selector on no label", (label) => stages(dropping(`{${label}="a"}`)), "namespace", "job", /no labels but job, instance/],
  ["a selector on what is only extracted", (more) => stages(LEVEL, more, dropping('{level="debug"}')), "", 'stage.labels {\n values = { level = "" }\n}', /by level="debug"/],
  ["two stages that each keep one value", (list) => stages(...list.map(dropping)), ['{job!="a"}', '{job!="b"}'], ['{job!~"a|b"}'], /drops every line/],
  ["a stage before its extraction", (order) => stages(...[LEVEL, 'stage.drop {\n source = "level"\n value = "debug"\n}'][order]()), "reverse", "slice", /reads level/],
  ["a regex stage without names", (name) => stages(`stage.regex {\n expression = "^(${name}\\\\w+)"\n}`), "", "?P<level>", /no named group/],
  ["a misspelt label in a route", (label) => routes([{ match: { [label]: "page" } }]), "serverity", "severity", /Write severity/],
  ["an annotation in a route", (label) => routes([{ match_re: { [label]: ".*disk.*" } }]), "summary", "device", /is an annotation/],
  ["a misspelt label in a grouping", (label) => routes([{ group_by: [label] }]), "alertName", "alertname", /groups by the label alertName/],
  ["a group's label that is not grouped by", (label) => routes([{ receiver: "a", group_by: [label] }], { receivers: [{ name: "a", slack_configs: [{ title: "{{ .GroupLabels.team }}" }] }] }), "job", "team", /GroupLabels.team/],
  ["a route that is muted all day", (end) => during({ mute_time_intervals: ["t0", "t1"] }, hours("00:00", "09:00"), hours("09:00", end)), "24:00", "17:00", /muted at all times/],
  ["a route that is muted while it is active", (weekdays) => during({ active_time_intervals: ["t0"], mute_time_intervals: ["t1"] }, { weekdays: ["saturday"] }, { weekdays }), ["friday:saturday"], ["sunday"], /t0, t1/],
  ["two filters in turn", (side) => inTurn(named(["a"]), named(["b"], side)), "include", "exclude", /filter\/a.* with .*filter\/b.* drops everything/],
  ["two conditions in turn", (sign) => inTurn(...['name != "a"', `name ${sign} "b"`].map((one) => ({ traces: { span: [one] } })) as [object, object]), "!=", "==", /drops everything/],
  ["a pattern in a strict list", (name) => collector({ processors: { filter: named([name]) } }), "go_.*", "go_threads", /match_type: regexp/],
  ["a pattern in a sampling policy", (enabled_regex_matching) => collector({ processors: { tail_sampling: { policies: [{ string_attribute: { values: ["/health.*"], enabled_regex_matching } }] } } }), false, true, /enabled_regex_matching/],
  ["a resource's attribute on a record", (start) => filter([`${start}attributes["k8s.namespace.name"] == "a"`]), "", "resource.", /the resource's/],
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
  "kube_job_status_active == 0 and kube_job_status_failed == 0",
  'sum(kube_pod_status_phase{phase="Running"}) / count(kube_pod_status_phase{phase="Running"}) < 0.5',
  'prometheus_rule_evaluations_total{job=~"thanos.*"} == 0 and thanos_rule_loaded_rules > 0',
  "unknown:recorded:series > 1 and on (job) b",
  "(sum(a) > 1) and on () (hour() >= 8 < 18) unless on () day_of_week() == 0",
])("the alert %s is sound", (expr) => expect(meaningOf(alert(expr))).toEqual([]));

test.each([
  ['stage.match {\n selector = `{job="a"}`\n}', /keeps and has no nested stage/],
  ['stage.match {\n selector = `{job="a"}`\n action = "drop"\n stage.cri { }\n}', /drops and has nested/],
  [dropping('{job="a"} | json'), /selector/],
  [dropping('{job="a"}').replace("drop", "skip"), /unknown action skip/],
  ['stage.drop {\n value = "debug"\n longer_than = "1KB"\n}', /needs a source/],
  ['stage.drop {\n expression = "(?!error)"\n}', /lookahead/],
  ['stage.timestamp {\n source = "job"\n}', /has no format/],
  ['stage.labeldrop {\n values = ["job"]\n}', /Write stage.label_drop/],
  ['stage.regex {\n regex = "a"\n}', /unknown attribute regex/],
])("Alloy refuses %j", (stage, says) => {
  expect(meaningOf(stages(stage))).toEqual([expect.stringMatching(new RegExp(`^error.*${says.source}`))]);
});

test("a variable that holds matchers names no label", () => {
  expect(meaningOf(dashboard({ expr: "node_load1{$more}" }, [{ name: "more" }]))).toEqual([]);
});

const FILES = [
  '{{ define "each" }}{{ if .Labels }}a{{ end }}{{ .Labels.job }}{{ end }}{{ define "all" }}{{ .Alerts }}{{ end }}',
];

test.each([
  ["{{ .Labels.job }}", "{{ (index .Alerts 0).Labels.job }}", /\.Labels, which the notification/],
  [
    "{{ range .Alerts }}{{ .CommonLabels.job }}{{ end }}",
    "{{ range .Alerts }}{{ $.CommonLabels.job }}{{ else }}{{ .Receiver }}{{ end }}{{ .Receiver }}",
    /the alert does not/,
  ],
  [
    "{{ .Alerts.Annotations.summary }}",
    "{{ range $i, $a := .Alerts.Firing }}{{ $a.Labels.a }}{{ range .Labels.SortedPairs }}{{ .Name }}{{ end }}{{ end }}",
    /list of alerts/,
  ],
  [
    '{{ template "each" . }}',
    '{{ range .Alerts }}{{ template "each" . }}{{ end }}',
    /calls each, which reads \.Labels/,
  ],
  ['{{ template "all" }}', '{{ template "all" . }}', /Write a dot/],
])("the notification's template %s fails as it runs", (wrong, right, says) => {
  expect(runningProblem(wrong, "notification", FILES)).toMatch(says);
  expect(runningProblem(right, "notification", FILES)).toBeUndefined();
});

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
