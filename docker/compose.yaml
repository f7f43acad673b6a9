# A whole pool on one machine, for trying out. Every port is published on loopback only, and no node allows a command.

x-evenkeel: &evenkeel
  image: evenkeel:0.3.0
  # Only gateway-1 builds it, since builds of one tag at once collide. The other services use what that built.
  pull_policy: never
  init: true
  restart: unless-stopped
  depends_on:
    kafka:
      condition: service_healthy
    schema-registry:
      condition: service_healthy

x-gateway:
  environment: &gateway-environment
    EVENKEEL_BOOTSTRAP_SERVERS: kafka:19092
    EVENKEEL_SCHEMA_REGISTRY: http://schema-registry:8081
    JAVA_OPTS: -Xmx512m
  command: &gateway-command [gateway, --host, 0.0.0.0, --port, "8080", --allow-unauthenticated]
  healthcheck: &gateway-health
    test: [CMD, curl, -fsS, "http://127.0.0.1:8080/health/ready"]
    interval: 5s
    retries: 24

x-node:
  environment: &node-environment
    EVENKEEL_BOOTSTRAP_SERVERS: kafka:19092
    EVENKEEL_SCHEMA_REGISTRY: http://schema-registry:8081
    EVENKEEL_METRICS_HOST: 0.0.0.0
    EVENKEEL_METRICS_PORT: "9464"
    JAVA_OPTS: -Xmx128m
  healthcheck: &node-health
    test: [CMD, curl, -fsS, "http://127.0.0.1:9464/health/ready"]
    interval: 5s
    retries: 24

services:
  kafka:
    image: apache/kafka:4.4.0
    ports: ["127.0.0.1:9092:9092"]
    volumes: ["kafka:/var/lib/kafka/data"]
    environment:
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: INSIDE://:19092,OUTSIDE://:9092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: INSIDE://kafka:19092,OUTSIDE://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INSIDE:PLAINTEXT,OUTSIDE:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INSIDE
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@kafka:9093
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "1"
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-broker-api-versions.sh, --bootstrap-server, "kafka:19092"]
      interval: 10s
      retries: 12

  schema-registry:
    image: confluentinc/cp-schema-registry:8.0.0
    ports: ["127.0.0.1:8081:8081"]
    environment:
      SCHEMA_REGISTRY_HOST_NAME: schema-registry
      SCHEMA_REGISTRY_LISTENERS: http://0.0.0.0:8081
      SCHEMA_REGISTRY_KAFKASTORE_BOOTSTRAP_SERVERS: kafka:19092
    depends_on:
      kafka:
        condition: service_healthy
    healthcheck:
      test: [CMD, bash, -c, "exec 3<>/dev/tcp/127.0.0.1/8081"]
      interval: 5s
      retries: 24

  gateway-1:
    <<: *evenkeel
    build:
      context: ..
      dockerfile: docker/Dockerfile
    pull_policy: build
    command: *gateway-command
    environment: *gateway-environment
    healthcheck: *gateway-health
    ports: ["127.0.0.1:8080:8080"]

  gateway-2:
    <<: *evenkeel
    command: *gateway-command
    environment: *gateway-environment
    healthcheck: *gateway-health
    ports: ["127.0.0.1:8082:8080"]

  node-small:
    <<: *evenkeel
    command: [node, --id, small, --cores, "2"]
    environment: *node-environment
    healthcheck: *node-health
    stop_grace_period: 45s

  node-fast:
    <<: *evenkeel
    command: [node, --id, fast, --cores, "4", --speed, "1.5"]
    environment: *node-environment
    healthcheck: *node-health
    stop_grace_period: 45s

  node-large:
    <<: *evenkeel
    command: [node, --id, large, --cores, "16", --label, disk=ssd]
    environment: *node-environment
    healthcheck: *node-health
    stop_grace_period: 45s

  prometheus:
    image: prom/prometheus:v3.5.0
    ports: ["127.0.0.1:9090:9090"]
    volumes: ["./prometheus:/etc/prometheus:ro"]
    healthcheck:
      test: [CMD, wget, -q, --spider, "http://127.0.0.1:9090/-/ready"]
      interval: 5s
      retries: 12

  grafana:
    image: grafana/grafana:12.1.0
    ports: ["127.0.0.1:3000:3000"]
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/evenkeel.json
    volumes:
      - ./grafana/provisioning:/etc/grafana/provisioning:ro
      - ./grafana/dashboards:/etc/grafana/dashboards:ro
    depends_on:
      prometheus:
        condition: service_healthy
    healthcheck:
      test: [CMD, wget, -q, --spider, "http://127.0.0.1:3000/api/health"]
      interval: 5s
      retries: 24

volumes:
  kafka:
