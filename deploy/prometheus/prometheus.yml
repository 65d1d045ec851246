global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: bms
    file_sd_configs:
      - files: [targets.yml]
    # For a bmsd with TLS and tokens. The token needs the read role.
    # scheme: https
    # tls_config: {ca_file: ca.pem}
    # authorization: {credentials_file: token}
