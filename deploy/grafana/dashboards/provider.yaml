apiVersion: 1

providers:
  - name: dlr
    folder: dlr
    type: file
    options:
      path: /etc/grafana/provisioning/dashboards
