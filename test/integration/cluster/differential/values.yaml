# What users add to the dev stack, so that there is something of each kind to get wrong.
kube-prometheus-stack:
  alertmanager:
    alertmanagerSpec:
      additionalArgs: [{ name: alerts.gc-interval, value: 10m }]
      tolerations: [{ key: dedicated, operator: Equal, value: monitoring, effect: NoSchedule }]
    config:
      global: { resolve_timeout: 5m, smtp_smarthost: "mail.example.com:587", smtp_from: alerts@example.com }
      time_intervals:
        - name: office-hours
          time_intervals: [{ weekdays: ["monday:friday"], times: [{ start_time: "09:00", end_time: "17:00" }] }]
      route:
        routes+:
          - { receiver: team-chat, matchers: ['team=~"shop|pay"'], repeat_interval: 4h, continue: true }
          - { receiver: team-pager, matchers: ['severity="critical"'], group_by: [alertname, job], group_wait: 10s }
          - { receiver: team-mail, active_time_intervals: [office-hours] }
      receivers+:
        - name: team-chat
          slack_configs:
            - {
                api_url: "https://chat.example.com/a",
                channel: ops,
                send_resolved: true,
                title: "{{ .Status | toUpper }}",
              }
          webhook_configs:
            - {
                url: "https://hooks.example.com/a",
                max_alerts: 10,
                http_config: { basic_auth: { username: a, password: b } },
              }
        - name: team-pager
          pagerduty_configs: [{ routing_key: abcd, severity: critical }]
          opsgenie_configs: [{ api_key: abcd, priority: P1 }]
        - name: team-mail
          email_configs: [{ to: ops@example.com, require_tls: true }]
          telegram_configs: [{ bot_token: abcd, chat_id: 12 }]
  prometheus:
    additionalPodMonitors:
      - name: shop
        selector: { matchLabels: { app: shop } }
        podMetricsEndpoints:
          - port: http
            interval: 30s
            scrapeTimeout: 10s
            relabelings: [{ action: hashmod, sourceLabels: [__address__], targetLabel: shard, modulus: 4 }]
            metricRelabelings:
              [{ action: labeldrop, regex: ".*_id" }, { action: drop, sourceLabels: [__name__], regex: ".*_bucket" }]
    prometheusSpec:
      additionalArgs: [{ name: scrape.timestamp-tolerance, value: 5ms }]
      containers: [{ name: config-reloader, resources: { limits: { memory: 64Mi } } }]
      remoteWrite:
        [
          {
            url: "https://metrics.example.com/push",
            writeRelabelConfigs: [{ action: keep, sourceLabels: [job], regex: shop }],
          },
        ]
      additionalScrapeConfigs:
        - job_name: billing
          scrape_interval: 15s
          scrape_timeout: 10s
          metrics_path: /metrics
          scheme: https
          tls_config: { insecure_skip_verify: true }
          basic_auth: { username: a, password: b }
          static_configs: [{ targets: ["billing.example.com:9003"], labels: { team: pay } }]
        - job_name: queue
          sample_limit: 1000
          dns_sd_configs: [{ names: [queue.example.com], type: A, port: 9100, refresh_interval: 30s }]
          metric_relabel_configs: [{ action: drop, source_labels: [__name__], regex: ".*_bucket" }]
        - job_name: annotated-pods
          honor_labels: true
          kubernetes_sd_configs: [{ role: pod, namespaces: { names: [shop] } }]
          relabel_configs:
            - { action: keep, source_labels: [__meta_kubernetes_pod_annotation_scrape], regex: "true" }
            - { source_labels: [__meta_kubernetes_pod_name], target_label: pod }
            - { action: labelmap, regex: "__meta_kubernetes_pod_label_(.+)" }
otel-gateway:
  alternateConfig:
    processors:
      attributes/team: { actions: [{ key: team, value: shop, action: upsert }] }
      batch/vendor: { timeout: 5s, send_batch_size: 100, send_batch_max_size: 200 }
    exporters:
      otlp_grpc/vendor:
        endpoint: "traces.example.com:4317"
        compression: gzip
        tls: { insecure: true }
        retry_on_failure: { enabled: true, max_elapsed_time: 300s }
    service:
      pipelines:
        traces/vendor: { receivers: [otlp], processors: [attributes/team, batch/vendor], exporters: [otlp_grpc/vendor] }
