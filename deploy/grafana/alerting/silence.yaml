apiVersion: 1

groups:
  - orgId: 1
    name: dlr
    folder: dlr
    interval: 30s
    rules:
      - uid: dlr-silent
        title: "dlr is silent"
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
          summary: "No line ratings reach InfluxDB. Do not rely on the last ones."

      # Two counts, not an alert for each line: a dead shard would raise thousands.
      - uid: dlr-lines-silent
        title: "Some lines are silent"
        condition: fewer
        data:
          - refId: known_lines
            datasourceUid: dlr-influxdb
            relativeTimeRange: {from: 3600, to: 0}
            model:
              refId: known_lines
              rawQuery: true
              resultFormat: time_series
              query: >-
                SELECT count("quality") FROM (SELECT last("quality") AS "quality" FROM "line"
                WHERE time > now() - 1h AND time <= now() GROUP BY "line")
          - refId: known
            datasourceUid: __expr__
            model: {refId: known, type: reduce, expression: known_lines, reducer: last}
          - refId: fresh_lines
            datasourceUid: dlr-influxdb
            relativeTimeRange: {from: 60, to: 0}
            model:
              refId: fresh_lines
              rawQuery: true
              resultFormat: time_series
              query: >-
                SELECT count("quality") FROM (SELECT last("quality") AS "quality" FROM "line"
                WHERE time > now() - 60s AND time <= now() GROUP BY "line")
          - refId: fresh
            datasourceUid: __expr__
            model: {refId: fresh, type: reduce, expression: fresh_lines, reducer: last}
          - refId: fewer
            datasourceUid: __expr__
            model: {refId: fewer, type: math, expression: $fresh < $known}
        # The rule above tells of these.
        noDataState: OK
        execErrState: OK
        for: 30s
        labels:
          severity: critical
        annotations:
          summary: "Some lines of the last hour have stopped reaching InfluxDB. A shard may be down."
