# Replicas behind HAProxy, with Prometheus and Grafana:
#   docker compose -f deploy/compose.yaml up --build
# The replicas take plain text from anyone who reaches them, so they are on an internal network
# and every published port is on loopback. docs/deploy.md says how to serve other machines.

x-hardened: &hardened
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  meritd:
    <<: *hardened
    build: ..
    image: merit
    command: [--insecure]
    environment:
      # Long enough for HAProxy and Prometheus to see that a replica is stopping.
      MERIT_DRAIN_DELAY: 6s
    stop_grace_period: 20s
    networks: [replicas]
    deploy:
      replicas: 2
      resources:
        limits: {cpus: "2", memory: 4G}

  haproxy:
    <<: *hardened
    image: haproxy:2.6
    environment:
      MERIT_FRONTEND: ":50051"
      MERIT_REPLICAS: meritd:50051
      MERIT_NAMESERVER: 127.0.0.11:53  # Docker's own.
    volumes: ["./haproxy/haproxy.cfg:/usr/local/etc/haproxy/haproxy.cfg:ro"]
    ports: ["127.0.0.1:50051:50051"]
    networks: [default, replicas]
    depends_on: [meritd]

  prometheus:
    <<: *hardened
    image: prom/prometheus:v2.42.0
    volumes:
      - ./prometheus:/etc/prometheus:ro
      - prometheus:/prometheus
    ports: ["127.0.0.1:9090:9090"]
    networks: [default, replicas]

  grafana:
    <<: *hardened
    image: grafana/grafana:11.3.0
    environment:
      # Anyone on this machine may look, and there is no account with a default password.
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_SECURITY_DISABLE_INITIAL_ADMIN_CREATION: "true"
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/merit.json
    volumes:
      - ./grafana/provisioning:/etc/grafana/provisioning:ro
      - ./grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    tmpfs: [/tmp]
    ports: ["127.0.0.1:3000:3000"]
    depends_on: [prometheus]

networks:
  replicas:
    internal: true

volumes:
  prometheus: {}
  grafana: {}
