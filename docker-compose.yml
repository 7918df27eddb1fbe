# An endless run with its broker, Prometheus and Grafana. See docs/grafana.md.
# `docker compose --profile cluster up` adds three workers, and a second run that is spread over them.
name: marketloop

# Only the first seed may found the cluster.
x-seeds: &seeds worker1:2551,worker2:2551,worker3:2551

x-worker: &worker
  profiles: [cluster]
  build: .
  environment:
    MARKETLOOP_JAVA_OPTS: -Xmx1g
  depends_on:
    kafka: {condition: service_healthy}
  healthcheck:
    # Healthy once it has joined.
    test: [CMD-SHELL, "curl --fail --silent http://127.0.0.1:9464/metrics | grep -q '^marketloop_node_members.* [1-9]'"]
    interval: 5s
    timeout: 5s
    start_period: 90s
  # A stopped worker hands its markets over first.
  stop_grace_period: 60s

services:
  kafka:
    image: apache/kafka:4.4.0
    environment:
      # Once any setting is given here, the image drops its default file, so a single node needs all of these.
      CLUSTER_ID: bWFya2V0bG9vcC1rYWZrYQ
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: INSIDE://:19092,OUTSIDE://:9092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: INSIDE://kafka:19092,OUTSIDE://127.0.0.1:${KAFKA_PORT:-9092}
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INSIDE:PLAINTEXT,OUTSIDE:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INSIDE
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@kafka:9093
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    ports:
      - 127.0.0.1:${KAFKA_PORT:-9092}:9092
    volumes:
      - kafka:/var/lib/kafka/data
    healthcheck:
      # A real request, since marketloop waits only 5 seconds for an answer.
      test: [CMD, /opt/kafka/bin/kafka-topics.sh, --bootstrap-server, "kafka:19092", --list]
      interval: 15s
      timeout: 15s
      start_period: 60s
    stop_grace_period: 30s

  marketloop:
    build: .
    command: [run, endless, --kafka, "kafka:19092", --bind, 0.0.0.0, --port, "9464"]
    environment:
      MARKETLOOP_JAVA_OPTS: -Xmx2g
    ports:
      # The same port on both sides, so that the printed address works in the host's browser.
      - 127.0.0.1:9464:9464
    volumes:
      - marketloop:/var/lib/marketloop
    depends_on:
      kafka: {condition: service_healthy}
    healthcheck:
      test: [CMD, curl, --fail, --silent, --output, /dev/null, "http://127.0.0.1:9464/metrics"]
      interval: 5s
      timeout: 5s
      start_period: 60s
    # A stopped run still finishes its fits and prints its result.
    stop_grace_period: 60s

  # --insecure-cluster lets whoever reaches port 2551 join and command the cluster. That port is not published, so only
  # Compose's private network and its host can. On any other network, give --cluster-tls instead.
  worker1:
    <<: *worker
    command: [worker, --listen, "worker1:2551", --cluster, *seeds, --insecure-cluster,
      --kafka, "kafka:19092", --bind, 0.0.0.0, --port, "9464"]

  worker2:
    <<: *worker
    command: [worker, --listen, "worker2:2551", --cluster, *seeds, --insecure-cluster,
      --kafka, "kafka:19092", --bind, 0.0.0.0, --port, "9464"]

  worker3:
    <<: *worker
    command: [worker, --listen, "worker3:2551", --cluster, *seeds, --insecure-cluster,
      --kafka, "kafka:19092", --bind, 0.0.0.0, --port, "9464"]

  cluster-run:
    profiles: [cluster]
    build: .
    command: [run, endless, --listen, "cluster-run:2551", --cluster, *seeds, --insecure-cluster,
      --kafka, "kafka:19092", --bind, 0.0.0.0, --port, "9465"]
    environment:
      MARKETLOOP_JAVA_OPTS: -Xmx2g
    ports:
      - 127.0.0.1:9465:9465
    volumes:
      - cluster-run:/var/lib/marketloop
    depends_on:
      worker1: {condition: service_healthy}
      worker2: {condition: service_healthy}
      worker3: {condition: service_healthy}
    healthcheck:
      test: [CMD, curl, --fail, --silent, --output, /dev/null, "http://127.0.0.1:9465/metrics"]
      interval: 5s
      timeout: 5s
      start_period: 60s
    stop_grace_period: 60s

  # It does not wait for marketloop, so that it sees a run's first ticks.
  prometheus:
    image: prom/prometheus:v3.5.0
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      # A size alone would remove the default limit on time.
      - --storage.tsdb.retention.time=15d
      - --storage.tsdb.retention.size=2GB
      # By default, a run that was live when Prometheus stopped is drawn as a flat line for 5 more minutes.
      - --query.lookback-delta=15s
    ports:
      - 127.0.0.1:${PROMETHEUS_PORT:-9090}:9090
    volumes:
      - ./grafana/prometheus:/etc/prometheus:ro
      - prometheus:/prometheus
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:9090/-/ready"]
      interval: 5s
      timeout: 5s
      start_period: 60s

  grafana:
    image: grafana/grafana:12.4.3
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_ANONYMOUS_ORG_ROLE: Viewer
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/convergence.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
    ports:
      - 127.0.0.1:${GRAFANA_PORT:-3000}:3000
    volumes:
      - ./grafana/provisioning/datasources:/etc/grafana/provisioning/datasources:ro
      - ./grafana/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ./grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    depends_on:
      # Not on marketloop, which a short or refused study never makes healthy.
      prometheus: {condition: service_healthy}
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:3000/api/health"]
      interval: 5s
      timeout: 5s
      start_period: 120s

volumes:
  kafka:
  marketloop:
  cluster-run:
  prometheus:
  grafana:
