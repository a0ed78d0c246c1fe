# A unit test in promtool's format, with no rule_files: it runs against all the rules of a stack.
#   npx eks-observability test -s dev rule-tests/*.yaml
tests:
  - name: A pod that keeps crashing is reported after a quarter of an hour
    interval: 1m
    input_series:
      - series: kube_pod_container_status_waiting_reason{job="kube-state-metrics", namespace="shop", pod="api", container="api", reason="CrashLoopBackOff"}
        values: 1x20
    alert_rule_test:
      - eval_time: 10m
        alertname: KubePodCrashLooping
        exp_alerts: []
    # exp_alerts would have to repeat the alert's annotations, which a release may reword.
    promql_expr_test:
      - eval_time: 20m
        expr: count by (namespace, severity) (ALERTS{alertname="KubePodCrashLooping", alertstate="firing"})
        exp_samples:
          - labels: '{namespace="shop", severity="warning"}'
            value: 1
