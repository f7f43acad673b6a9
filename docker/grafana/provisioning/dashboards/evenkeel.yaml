apiVersion: 1
providers:
  - name: Evenkeel
    type: file
    options:
      path: /etc/grafana/dashboards
