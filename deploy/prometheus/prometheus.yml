global: {scrape_interval: 30s}
rule_files: [alerts.yml]
scrape_configs:
  - job_name: bugcast
    static_configs: [{targets: ["bugcast:9857"]}]
