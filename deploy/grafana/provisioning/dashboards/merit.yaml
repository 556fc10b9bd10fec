apiVersion: 1
providers:
  - name: merit
    type: file
    options: {path: /etc/grafana/dashboards}
