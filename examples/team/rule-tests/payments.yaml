tests:
  - name: Two declined payments a second page the team after ten minutes
    interval: 1m
    input_series:
      - series: payments_declined_total{namespace="shop", pod="checkout-0"}
        values: 0+120x20
    alert_rule_test:
      - eval_time: 5m
        alertname: PaymentsDeclined
        exp_alerts: []
      - eval_time: 15m
        alertname: PaymentsDeclined
        exp_alerts:
          - exp_labels: { namespace: shop, severity: critical }
            exp_annotations: { summary: More than one payment a second is declined. }
