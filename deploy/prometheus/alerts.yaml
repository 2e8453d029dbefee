# Scrape each configuration, with all its shards, as one job whose name starts with dlr.
groups:
  - name: dlr-ratings
    rules:
      - alert: DlrDown
        # Not `up == 0`, which would miss another program that answers on the port.
        expr: up{job=~"dlr.*"} unless on (job, instance) dlr_ticking
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "dlr does not answer at {{ $labels.instance }}. Use static ratings for its lines."

      - alert: DlrNotScraped
        # A target that leaves discovery has no `up` at all. A lost job is remembered for a day.
        expr: |
          (
            group by (job) (last_over_time(up{job=~"dlr.*"}[1d]))
            unless group by (job) (up{job=~"dlr.*"})
          )
          or on () absent(up{job=~"dlr.*"})
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "Prometheus finds no target of dlr. Check that the service runs."

      - alert: DlrStalled
        expr: dlr_ticking == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} computes no ratings. Use static ratings for its lines."

      - alert: DlrRestarting
        # Each restart resets the wait of the alerts above.
        expr: changes(process_start_time_seconds{job=~"dlr.*"}[15m]) > 3
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} keeps restarting. Read its log."

      - alert: DlrShardMissing
        # Each shard knows N, so one that never started counts. Two with one I count once.
        expr: |
          max by (job) (dlr_shard_count)
          - count by (job) (count_values by (job) ("index", dlr_shard_index))
          > 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.job }} lacks {{ $value }} of its shards. Their lines are not rated."

      - alert: DlrShardCountsDiffer
        expr: max by (job) (dlr_shard_count) != min by (job) (dlr_shard_count)
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "The shards of {{ $labels.job }} differ in N. Lines are rated twice or not at all."

  - name: dlr-readings
    rules:
      - alert: DlrBrokerLost
        expr: dlr_broker_connected == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} has lost the MQTT broker."

      - alert: DlrLinkLost
        expr: dlr_iec104_link_reading == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} reads nothing on the IEC 104 link {{ $labels.link }}."

      - alert: DlrLinesOnFallback
        expr: dlr_lines_by_quality{quality="fallback"} > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Readings are lost on {{ $value }} of the lines of {{ $labels.instance }}."

  - name: dlr-database
    rules:
      - alert: DlrOutboxBacklog
        # A large fleet always has points in flight, so the measure is five minutes of writing.
        expr: dlr_outbox_points > increase(dlr_points_written_total[5m])
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Points of {{ $labels.instance }} are piling up: InfluxDB is down or slow."

      - alert: DlrOutboxNearlyFull
        expr: dlr_outbox_bytes > 0.8 * dlr_outbox_limit_bytes
        labels: {severity: critical}
        annotations:
          summary: "The outbox of {{ $labels.instance }} is over 80 % full, and will drop points."

      - alert: DlrPointsDropped
        expr: increase(dlr_points_dropped_total[15m]) > 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} has dropped points for lack of room."

      - alert: DlrPointsRefused
        expr: increase(dlr_points_refused_total[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "InfluxDB refuses points of {{ $labels.instance }}. They are in refused.lp."
