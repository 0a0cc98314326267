# Adjourn on PostgreSQL. hosting.md says how to run it.
name: adjourn

services:
  server:
    build:
      context: ..
      dockerfile: Containerfile
    environment:
      ADJOURN_DB: postgresql://adjourn@database/adjourn
      PGPASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
      ADJOURN_LOG_FORMAT: json
    ports:
      - 127.0.0.1:8080:8080
      - 127.0.0.1:9999:9999
      - 127.0.0.1:45735:45735
      - 127.0.0.1:50100:50100
      - 127.0.0.1:52013:52013
      - 127.0.0.1:52015:52015
      - 127.0.0.1:10001:10001
    ulimits:
      nofile: 65536
    stop_grace_period: 15s
    restart: unless-stopped
    depends_on:
      database:
        condition: service_healthy

  database:
    image: docker.io/library/postgres:16
    environment:
      POSTGRES_USER: adjourn
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP: while it is being set up, PostgreSQL answers on its Unix socket only.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=adjourn]
      interval: 2s
      retries: 30
    restart: unless-stopped

volumes:
  database:
