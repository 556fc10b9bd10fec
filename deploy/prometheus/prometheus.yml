global:
  scrape_interval: 5s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  # The alerts expect this job name.
  - job_name: merit
    # Compose's DNS gives one address for each replica.
    dns_sd_configs:
      - {names: [meritd], type: A, port: 9464, refresh_interval: 10s}
