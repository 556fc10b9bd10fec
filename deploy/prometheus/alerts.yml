groups:
  - name: merit
    rules:
      - alert: MeritUnavailable
        expr: absent(merit_serving{job="merit"} == 1)
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No replica is serving.

      # A replica that leaves DNS is no longer scraped, so its `up` vanishes and never reads 0. That
      # is a fault unless it was seen to drain, or others have taken its place.
      - alert: MeritReplicaDown
        expr: >
          up{job="merit"} == 0
          or (
            max_over_time(up{job="merit"}[15m]) unless up{job="merit"}
            unless last_over_time(merit_serving{job="merit"}[15m]) == 0
            unless on () count(up{job="merit"})
              >= max_over_time(min_over_time(count(up{job="merit"})[3m:30s])[15m:1m])
          )
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot be scraped."

      - alert: MeritReplicaRestarting
        expr: changes(merit_start_time_seconds{job="merit"}[15m]) > 2
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} keeps restarting. Check its memory limit."

      - alert: MeritInternalErrors
        expr: >
          sum by (instance) (increase(merit_calls_total{job="merit", code=~"INTERNAL|UNKNOWN"}[10m]))
          > 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} failed a call through no fault of the client. See its log."

      - alert: MeritSheddingLoad
        expr: >
          sum(rate(merit_calls_total{job="merit", code="RESOURCE_EXHAUSTED"}[5m]))
          / sum(rate(merit_calls_total{job="merit"}[5m])) > 0.01
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value | humanizePercentage }} of calls are turned away. Add replicas."

      - alert: MeritQueueSlow
        expr: >
          histogram_quantile(0.99,
            sum by (le) (rate(merit_queue_wait_seconds_bucket{job="merit"}[5m]))) > 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: More than 1% of solves wait over a second for a worker. Add replicas.

      - alert: MeritSolvesFindNothing
        expr: >
          sum(increase(merit_solves_total{job="merit", algorithm="exact", status="no_solution_found"}[10m]))
          / sum(increase(merit_solves_total{job="merit", algorithm="exact"}[10m])) > 0.05
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: >-
            {{ $value | humanizePercentage }} of exact solves end with neither a schedule nor a
            proof that there is none. Their deadlines may be too short.

      - alert: MeritCredentialsRefused
        expr: sum(rate(merit_calls_total{job="merit", code="UNAUTHENTICATED"}[5m])) > 0.1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Calls keep arriving with a missing or wrong token.

      - alert: MeritReloadFailed
        expr: increase(merit_reloads_total{job="merit", outcome="error"}[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} could not load its new {{ $labels.kind }} and keeps the old."

      - alert: MeritCertificateExpiring
        expr: merit_tls_certificate_expiry_timestamp_seconds{job="merit"} - time() < 14 * 86400
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has a certificate with less than 14 days left."

      - alert: MeritTokenFileEmpty
        expr: merit_token_file_empty{job="merit"} == 1
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} has an empty token file, and refuses every client."

      - alert: MeritMemoryShort
        expr: >
          merit_resident_memory_bytes{job="merit"} > 0.85 * merit_memory_budget_bytes{job="merit"}
          or merit_memory_queue_depth{job="merit"} > 0
          or increase(merit_memory_stops_total{job="merit"}[15m]) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is near its memory budget, so solves wait or end early."

      - alert: MeritRecordsLost
        expr: >
          sum by (instance) (increase(merit_records_total{job="merit", outcome!="written"}[15m])) > 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} is losing records. Its disk may be full or too slow."

      - alert: MeritProofWithheld
        expr: increase(merit_proofs_withheld_total{job="merit"}[1h]) > 0
        labels: {severity: warning}
        annotations:
          summary: >-
            {{ $labels.instance }} withheld a proof that failed its check. The schedule was audited,
            but this is a fault in Merit: report it with the request.
