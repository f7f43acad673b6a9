global:
  scrape_interval: 5s
  evaluation_interval: 15s

rule_files: [alerts.yaml]

scrape_configs:
  - job_name: evenkeel
    static_configs:
      - targets: ["gateway-1:8080", "gateway-2:8080", "node-small:9464", "node-fast:9464", "node-large:9464"]
