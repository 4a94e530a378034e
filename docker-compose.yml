# PostgreSQL, Redis, a simulated fleet, the API with its dashboard, and any number of collectors.
# docs/deployment.md tells how to write the .env file that this needs.

x-flagfleet: &flagfleet
  build: .
  image: flagfleet
  user: node
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  cap_drop: [ALL]
  ulimits:
    nofile: 65535

x-ready: &ready
  interval: 5s
  timeout: 10s
  retries: 5
  start_period: 2m

x-headend: &headend
  <<: *flagfleet
  environment:
    DATABASE_URL: postgresql://flagfleet:${POSTGRES_PASSWORD:?see docs/deployment.md}@postgres:5432/flagfleet
    REDIS_URL: redis://redis:6379
    SIMULATOR_URL: ${SIMULATOR_URL-http://simulator:3001}
    FLAGFLEET_TOKEN: ${FLAGFLEET_TOKEN:?see docs/deployment.md}
    FLAGFLEET_VIEW_TOKEN: ${FLAGFLEET_VIEW_TOKEN:-}
    FLAGFLEET_KEY: ${FLAGFLEET_KEY:?see docs/deployment.md}
    FLAGFLEET_LOG: ${FLAGFLEET_LOG:-warn}
  healthcheck:
    <<: *ready
    test: [CMD, node, -e, "fetch('http://127.0.0.1:3000/health').then((r) => process.exit(r.ok ? 0 : 1))"]
  depends_on:
    postgres: { condition: service_healthy }
    redis: { condition: service_healthy }
    simulator: { condition: service_healthy }

services:
  postgres:
    image: postgres:18-bookworm
    command: postgres -c shared_buffers=256MB -c work_mem=16MB -c max_wal_size=2GB -c max_connections=200
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_USER: flagfleet
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?see docs/deployment.md}
    volumes:
      - postgres:/var/lib/postgresql
    healthcheck:
      <<: *ready
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, '5432', --username, flagfleet]

  # The queue is rebuilt from PostgreSQL, so Redis keeps nothing.
  redis:
    image: redis:7-bookworm
    command: [redis-server, --port, '6379', --save, '', --maxmemory-policy, noeviction]
    restart: unless-stopped
    healthcheck:
      <<: *ready
      test: [CMD, redis-cli, -p, '6379', ping]

  simulator:
    <<: *flagfleet
    command: >-
      simulate ${SCENARIO:-} --host 0.0.0.0 --port 3001 --gateway-port 6521 --data-dir /data
      --allowed-host simulator --advertise-host simulator
    environment:
      FLAGFLEET_TOKEN: ${FLAGFLEET_TOKEN:?see docs/deployment.md}
    volumes:
      - simulator:/data
      - ./scenarios:/app/scenarios:ro
    healthcheck:
      <<: *ready
      test: [CMD, node, -e, "fetch('http://127.0.0.1:3001/health').then((r) => process.exit(r.ok ? 0 : 1))"]

  api:
    <<: *headend
    command: headend --role api --host 0.0.0.0 --port 3000 --allowed-host ${ALLOWED_HOST:-localhost},api
    ports:
      - ${PUBLISH:-127.0.0.1:3000}:3000

  # More of them: docker compose up -d --scale collector=4
  collector:
    <<: *headend
    command: headend --role collector --host 0.0.0.0 --port 3000

volumes:
  postgres:
  simulator:
