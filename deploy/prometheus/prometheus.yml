global: {scrape_interval: 30s}
rule_files: [alerts.yml]
alerting:
  alertmanagers: [{static_configs: [{targets: ["alertmanager:9093"]}]}]
scrape_configs:
  - job_name: bugcast
    static_configs: [{targets: ["bugcast:9857"]}]
