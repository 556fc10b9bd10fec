# For `promtool test rules`. Each alert is quiet at one time and fires at a later one.
rule_files: [../../deploy/prometheus/alerts.yml]
evaluation_interval: 1m

tests:
  - name: one serving replica is enough, and none is an outage
    interval: 1m
    input_series:
      - series: 'merit_serving{job="merit", instance="a"}'
        values: 1x4 stale
      - series: 'merit_serving{job="merit", instance="b"}'
        values: 1x9 0x10
    alert_rule_test:
      - {alertname: MeritUnavailable, eval_time: 9m}
      - alertname: MeritUnavailable
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: No replica is serving.

  - name: one missed scrape is forgiven, and a lasting failure is not
    interval: 1m
    input_series:
      - series: 'up{job="merit", instance="a"}'
        values: 1 0 1 1 0x5
      - series: 'up{job="merit", instance="b"}'
        values: 1x9
    alert_rule_test:
      - {alertname: MeritReplicaDown, eval_time: 3m}
      - alertname: MeritReplicaDown
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: warning, job: merit, instance: a}
            exp_annotations:
              summary: a cannot be scraped.

  - name: a replica that leaves DNS is down, unless it drained first
    interval: 1m
    input_series:
      - {series: 'up{job="merit", instance="stays"}', values: 1x20}
      - {series: 'up{job="merit", instance="drains"}', values: 1x5 stale}
      - {series: 'merit_serving{job="merit", instance="drains"}', values: 1x4 0 stale}
      - {series: 'up{job="merit", instance="dies"}', values: 1x10 stale}
      - {series: 'merit_serving{job="merit", instance="dies"}', values: 1x10 stale}
    alert_rule_test:
      - {alertname: MeritReplicaDown, eval_time: 10m}
      - alertname: MeritReplicaDown
        eval_time: 14m
        exp_alerts:
          - exp_labels: {severity: warning, job: merit, instance: dies}
            exp_annotations:
              summary: dies cannot be scraped.

  - name: a replica that an upgrade replaced is not down, even if no scrape saw it drain
    interval: 1m
    input_series:
      - {series: 'up{job="merit", instance="old"}', values: 1x6 stale}
      - {series: 'merit_serving{job="merit", instance="old"}', values: 1x6 stale}
      - {series: 'up{job="merit", instance="new"}', values: _x6 1x14}
    alert_rule_test:
      - {alertname: MeritReplicaDown, eval_time: 12m}

  - name: one restart is an upgrade, and three are a loop
    interval: 1m
    input_series:
      - series: 'merit_start_time_seconds{job="merit", instance="a"}'
        values: 1x4 2x4 3 4x4
    alert_rule_test:
      - {alertname: MeritReplicaRestarting, eval_time: 9m}
      - alertname: MeritReplicaRestarting
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: warning, job: merit, instance: a}
            exp_annotations:
              summary: a keeps restarting. Check its memory limit.

  - name: bad requests are the client's fault, and one internal error is ours
    interval: 1m
    input_series:
      - series: 'merit_calls_total{job="merit", instance="a", code="INVALID_ARGUMENT"}'
        values: 0+60x10
      - series: 'merit_calls_total{job="merit", instance="a", code="INTERNAL"}'
        values: 0x5 1x4
    alert_rule_test:
      - {alertname: MeritInternalErrors, eval_time: 5m}
      - alertname: MeritInternalErrors
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations:
              summary: a failed a call through no fault of the client. See its log.

  - name: a rare refusal is tolerated, and one in ten is not
    interval: 1m
    input_series:
      - series: 'merit_calls_total{job="merit", instance="a", code="OK"}'
        values: 0+900x30
      - series: 'merit_calls_total{job="merit", instance="a", code="RESOURCE_EXHAUSTED"}'
        values: 0+1x15 115+100x14
    alert_rule_test:
      - {alertname: MeritSheddingLoad, eval_time: 15m}
      - alertname: MeritSheddingLoad
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: 10% of calls are turned away. Add replicas.

  - name: waits under a second are fine, and longer ones are not
    interval: 1m
    input_series:
      - series: 'merit_queue_wait_seconds_bucket{job="merit", instance="a", le="1"}'
        values: 0+100x15 1550+50x14
      - series: 'merit_queue_wait_seconds_bucket{job="merit", instance="a", le="10"}'
        values: 0+100x30
      - series: 'merit_queue_wait_seconds_bucket{job="merit", instance="a", le="+Inf"}'
        values: 0+100x30
    alert_rule_test:
      - {alertname: MeritQueueSlow, eval_time: 15m}
      - alertname: MeritQueueSlow
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: More than 1% of solves wait over a second for a worker. Add replicas.

  - name: a search may find nothing, but the exact solver should not
    interval: 1m
    input_series:
      - series: 'merit_solves_total{job="merit", instance="a", algorithm="pso", status="no_solution_found"}'
        values: 0+50x40
      - series: 'merit_solves_total{job="merit", instance="a", algorithm="exact", status="optimal"}'
        values: 0+90x40
      - series: 'merit_solves_total{job="merit", instance="a", algorithm="exact", status="no_solution_found"}'
        values: 0x15 10+10x24
    alert_rule_test:
      - {alertname: MeritSolvesFindNothing, eval_time: 15m}
      - alertname: MeritSolvesFindNothing
        eval_time: 40m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: >-
                10% of exact solves end with neither a schedule nor a proof that there is none.
                Their deadlines may be too short.

  - name: a mistyped token is tolerated, and a steady stream of them is not
    interval: 1m
    input_series:
      - series: 'merit_calls_total{job="merit", instance="a", code="UNAUTHENTICATED"}'
        values: 0+1x15 75+60x14
    alert_rule_test:
      - {alertname: MeritCredentialsRefused, eval_time: 15m}
      - alertname: MeritCredentialsRefused
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: Calls keep arriving with a missing or wrong token.

  - name: only a reload that fails is reported
    interval: 1m
    input_series:
      - series: 'merit_reloads_total{job="merit", instance="a", kind="tokens", outcome="ok"}'
        values: 0+1x10
      - series: 'merit_reloads_total{job="merit", instance="a", kind="tokens", outcome="error"}'
        values: 0x5 1x4
    alert_rule_test:
      - {alertname: MeritReloadFailed, eval_time: 5m}
      - alertname: MeritReloadFailed
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: warning, job: merit, instance: a, kind: tokens, outcome: error}
            exp_annotations:
              summary: a could not load its new tokens and keeps the old.

  - name: a certificate is reported from 14 days before it expires
    interval: 1m
    input_series:
      - series: 'merit_tls_certificate_expiry_timestamp_seconds{job="merit", instance="a"}'
        values: 1209900x10  # 14 days and 5 minutes after the start.
    alert_rule_test:
      - {alertname: MeritCertificateExpiring, eval_time: 4m}
      - alertname: MeritCertificateExpiring
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, job: merit, instance: a}
            exp_annotations:
              summary: a has a certificate with less than 14 days left.

  - name: an emptied token file is reported at once
    interval: 1m
    input_series:
      - {series: 'merit_token_file_empty{job="merit", instance="a"}', values: 0x5 1x4}
    alert_rule_test:
      - {alertname: MeritTokenFileEmpty, eval_time: 5m}
      - alertname: MeritTokenFileEmpty
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: critical, job: merit, instance: a}
            exp_annotations:
              summary: a has an empty token file, and refuses every client.

  - name: a short wait for memory is tolerated; a long one, a full process or a stopped solve is not
    interval: 1m
    input_series:
      - {series: 'merit_memory_queue_depth{job="merit", instance="a"}', values: 0 1 1 0x7 2x10}
      - {series: 'merit_resident_memory_bytes{job="merit", instance="b"}', values: 80x10 90x10}
      - {series: 'merit_memory_budget_bytes{job="merit", instance="b"}', values: 100x21}
      - {series: 'merit_memory_stops_total{job="merit", instance="c"}', values: 0x10 1x10}
    alert_rule_test:
      - {alertname: MeritMemoryShort, eval_time: 10m}
      - alertname: MeritMemoryShort
        eval_time: 18m
        exp_alerts:
          - exp_labels: {severity: warning, job: merit, instance: a}
            exp_annotations:
              summary: a is near its memory budget, so solves wait or end early.
          - exp_labels: {severity: warning, job: merit, instance: b}
            exp_annotations:
              summary: b is near its memory budget, so solves wait or end early.
          - exp_labels: {severity: warning, job: merit, instance: c}
            exp_annotations:
              summary: c is near its memory budget, so solves wait or end early.

  - name: one lost record is reported
    interval: 1m
    input_series:
      - {series: 'merit_records_total{job="merit", instance="a", outcome="written"}', values: 0+9x10}
      - {series: 'merit_records_total{job="merit", instance="a", outcome="failed"}', values: 0x5 1x4}
    alert_rule_test:
      - {alertname: MeritRecordsLost, eval_time: 5m}
      - alertname: MeritRecordsLost
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations:
              summary: a is losing records. Its disk may be full or too slow.

  - name: one withheld proof is reported
    interval: 1m
    input_series:
      - {series: 'merit_proofs_withheld_total{job="merit", instance="a"}', values: 0x5 1x4}
    alert_rule_test:
      - {alertname: MeritProofWithheld, eval_time: 5m}
      - alertname: MeritProofWithheld
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: warning, job: merit, instance: a}
            exp_annotations:
              summary: >-
                a withheld a proof that failed its check. The schedule was audited, but this is a
                fault in Merit: report it with the request.
