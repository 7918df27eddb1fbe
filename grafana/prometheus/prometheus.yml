global:
  scrape_interval: 2s
  evaluation_interval: 5s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: marketloop
    static_configs:
      - targets: ["marketloop:9464"]

  # One job for each cluster, since the Cluster dashboard adds up a job's nodes. They are down without Compose's profile.
  - job_name: marketloop-cluster
    static_configs:
      - targets: ["cluster-run:9465", "worker1:9464", "worker2:9464", "worker3:9464"]
