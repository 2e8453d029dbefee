apiVersion: 1

datasources:
  # InfluxQL, the one query language that InfluxDB 1.x, 2.x and 3 share.
  - name: dlr
    uid: dlr-influxdb
    type: influxdb
    access: proxy
    url: http://influxdb:8086
    isDefault: true
    jsonData:
      dbName: dlr
      timeInterval: 10s  # the service's interval_s
      httpHeaderName1: Authorization
    secureJsonData:
      httpHeaderValue1: Token $INFLUXDB_TOKEN
