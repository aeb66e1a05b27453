# The mill as services; see docs/deployment.md. To control a real PLC in place of the simulated one:
#   PLANTWRIGHT_PLC=opc.tcp://HOST:4840 docker compose up

x-service: &service
  restart: unless-stopped
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: json-file
    options: {max-size: 10m, max-file: "3"}

x-agents: &agents
  <<: *service
  build: {context: ., target: plantwright}
  tmpfs: [/tmp]
  stop_grace_period: 60s  # the machines finish their present steps
  depends_on:
    xmpp: {condition: service_healthy}
  healthcheck:
    test: [CMD, plantwright, health, /tmp/health.json]
    interval: 5s
    timeout: 5s
    retries: 3
    start_period: 120s

services:
  # Runs once before the others. It alone is root, in order to give each service's user its own files.
  secrets:
    build: {context: ., target: plantwright}
    user: "0"
    restart: "no"
    network_mode: none
    cap_drop: [ALL]
    cap_add: [CHOWN, DAC_OVERRIDE, FOWNER]
    command: >-
      plantwright secrets /config/plant.toml /secrets
      --owner management=10001 --owner planners=10001 --owner automation=10001
      --owner xmpp=10002 --owner database=10003
    volumes:
      - ./config/deployment:/config:ro
      - management-secrets:/secrets/management
      - planners-secrets:/secrets/planners
      - automation-secrets:/secrets/automation
      - people-secrets:/secrets/people
      - database-secrets:/secrets/database
      - xmpp-data:/secrets/xmpp

  xmpp:
    <<: *service
    build: {context: ., target: xmpp}
    command: prosody --config /config/prosody.cfg.lua -F
    environment:
      XMPP_DATA: /data
      XMPP_DOMAIN: plant.internal
      XMPP_INTERFACE: 0.0.0.0
      XMPP_PORT: "5222"
    volumes:
      - ./config/deployment:/config:ro
      - xmpp-data:/data
    depends_on:
      secrets: {condition: service_completed_successfully}
    healthcheck:
      test: >-
        openssl s_client -brief -connect 127.0.0.1:$$XMPP_PORT -starttls xmpp -xmpphost $$XMPP_DOMAIN
        -CAfile /data/server.crt -verify_hostname $$XMPP_DOMAIN -verify_return_error </dev/null
      interval: 5s
      timeout: 5s
      retries: 3
      start_period: 30s

  database:
    <<: *service
    build: {context: ., target: database}
    command: sh /config/postgres.sh
    environment:
      DATABASE_DATA: /data
      DATABASE_INTERFACE: 0.0.0.0
      DATABASE_PASSWORD_FILE: /secrets/password
      PGPORT: "5432"
    volumes:
      - ./config/deployment:/config:ro
      - database-secrets:/secrets:ro
      - database-data:/data
    depends_on:
      secrets: {condition: service_completed_successfully}
    healthcheck:
      test: PGPASSWORD=$$(cat /secrets/password) psql -h 127.0.0.1 -U plantwright -c 'SELECT 1'
      interval: 5s
      timeout: 5s
      retries: 3
      start_period: 60s

  # Nothing depends on it, since a real PLC can take its place. Agents wait for their PLC by themselves.
  plc:
    <<: *service
    build: {context: ., target: plantwright}
    command: >-
      plantwright plc-sim /config/plant.toml --protocol opcua --host 0.0.0.0 --port 4840
      --state /data --scan-dir /scans --speed ${PLANTWRIGHT_SPEED:-1}
    volumes:
      - ./config/deployment:/config:ro
      - plc-data:/data
      - scans:/scans
    healthcheck:
      test: [CMD, plantwright, check, /config/plant.toml, --plc, "opc.tcp://127.0.0.1:4840"]
      interval: 30s
      timeout: 20s
      retries: 3
      start_period: 60s

  management:
    <<: *agents
    command: >-
      plantwright run /config/plant.toml --only management --host 0.0.0.0 --port 8080
      --health /tmp/health.json --speed ${PLANTWRIGHT_SPEED:-1}
    environment:
      PLANTWRIGHT_TOKEN: ${PLANTWRIGHT_TOKEN:-}  # without one, it is made at start and printed in the log
    ports: ["127.0.0.1:8080:8080"]
    volumes:
      - ./config/deployment:/config:ro
      - management-secrets:/secrets:ro
    depends_on:
      xmpp: {condition: service_healthy}
      database: {condition: service_healthy}

  planners:
    <<: *agents
    command: >-
      plantwright run /config/plant.toml --only planners
      --health /tmp/health.json --speed ${PLANTWRIGHT_SPEED:-1}
    volumes:
      - ./config/deployment:/config:ro
      - planners-secrets:/secrets:ro

  automation:
    <<: *agents
    command: >-
      plantwright run /config/plant.toml --only automation
      --plc ${PLANTWRIGHT_PLC:-opc.tcp://plc:4840} --scan-dir /scans
      --health /tmp/health.json --speed ${PLANTWRIGHT_SPEED:-1}
    volumes:
      - ./config/deployment:/config:ro
      - automation-secrets:/secrets:ro
      - scans:/scans

volumes:
  management-secrets:
  planners-secrets:
  automation-secrets:
  people-secrets:
  database-secrets:
  xmpp-data:
  database-data:
  plc-data:
  scans:
