# Three nodes on one PostgreSQL, to try failover on one machine. As in compose.yaml, every
# port is published on loopback only.
x-node: &node
  image: bms:0.3.0
  restart: unless-stopped
  environment:
    BMSD_ALLOW_INSECURE: "1"
    BMSD_HTTP_HOST: bmsd-1,bmsd-2,bmsd-3
    BMSD_DATABASE: postgresql://bms@postgres/bms
    PGPASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
  depends_on:
    postgres: {condition: service_healthy}
  read_only: true
  cap_drop: [ALL]

services:
  bmsd-1:
    <<: *node
    build: ..
    ports: ["127.0.0.1:50051:50051", "127.0.0.1:9464:9464"]
  bmsd-2:
    <<: *node
    ports: ["127.0.0.1:50052:50051"]
  bmsd-3:
    <<: *node
    ports: ["127.0.0.1:50053:50051"]

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: bms
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, bms]
      interval: 5s
      retries: 20
    volumes: ["postgres:/var/lib/postgresql/data"]

  prometheus:
    extends: {file: compose.yaml, service: prometheus}
    volumes: ["./prometheus/targets.cluster.yml:/etc/prometheus/targets.yml:ro"]

  grafana:
    extends: {file: compose.yaml, service: grafana}

volumes:
  postgres:
  prometheus:
