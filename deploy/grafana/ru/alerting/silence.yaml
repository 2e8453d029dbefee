apiVersion: 1

groups:
  - orgId: 1
    name: dlr
    folder: dlr
    interval: 30s
    rules:
      - uid: dlr-silent
        title: "dlr молчит"
        condition: silent
        data:
          - refId: points
            datasourceUid: dlr-influxdb
            relativeTimeRange: {from: 60, to: 0}
            model:
              refId: points
              rawQuery: true
              resultFormat: time_series
              # Every point has `quality`. Keep the window at three times interval_s or more.
              query: SELECT count("quality") FROM "line" WHERE time > now() - 60s AND time <= now()
          - refId: count
            datasourceUid: __expr__
            model: {refId: count, type: reduce, expression: points, reducer: last}
          - refId: silent
            datasourceUid: __expr__
            model:
              refId: silent
              type: threshold
              expression: count
              conditions: [{evaluator: {type: lt, params: [1]}}]
        # InfluxDB counts no points as no data, not as zero.
        noDataState: Alerting
        execErrState: Alerting
        for: 30s
        labels:
          severity: critical
        annotations:
          summary: "Допустимые токи не поступают в InfluxDB. Не полагайтесь на последние значения."
