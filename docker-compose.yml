# See docs/team-server.md. It needs a .env with two passwords, and a first administrator.
name: reserve-review

x-application: &application
  build: .
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  environment:
    RESERVE_REVIEW_DATABASE_URL: postgresql://reserve_review:${POSTGRES_PASSWORD:?Set it in .env}@postgres/reserve_review
    RESERVE_REVIEW_BROKER_URL: redis://:${REDIS_PASSWORD:?Set it in .env}@redis:6379/0
    RESERVE_REVIEW_ALLOWED_HOSTS: ${RESERVE_REVIEW_ALLOWED_HOSTS:-}
    RESERVE_REVIEW_TRUSTED_PROXIES: ${RESERVE_REVIEW_TRUSTED_PROXIES:-}
  depends_on:
    postgres: {condition: service_healthy}
    redis: {condition: service_healthy}

services:
  web:
    <<: *application
    command: [reserve-review, serve, --host, 0.0.0.0, --processes, "2"]
    ports: ["127.0.0.1:8000:8000"] # for an HTTPS proxy on this machine
    volumes: ["backups:/backups"]
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request as u; u.build_opener(u.ProxyHandler({})).open('http://127.0.0.1:8000/healthz', timeout=8)
      interval: 15s
      timeout: 10s
      start_period: 60s

  worker:
    <<: *application
    command: [reserve-review, worker, --processes, "2"]
    stop_grace_period: 1m
    healthcheck:
      test: [CMD, reserve-review, worker, --check]
      interval: 60s
      timeout: 30s
      start_period: 60s

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: reserve_review
      POSTGRES_DB: reserve_review
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, reserve_review]
      interval: 5s
      timeout: 5s
      retries: 12

  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --requirepass, "${REDIS_PASSWORD:?Set it in .env}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?Set it in .env}
    volumes: ["redis:/data"]
    healthcheck:
      test: [CMD-SHELL, "redis-cli ping | grep -q PONG"]
      interval: 5s
      timeout: 5s
      retries: 12

volumes:
  backups:
  postgres:
  redis:
