# Encaminha on PostgreSQL, for an https proxy on the same host. This file has not been run.
# Put POSTGRES_PASSWORD and your ENCAMINHA_ settings in a .env file beside it.

name: encaminha

services:
  encaminha:
    build:
      context: ../..
      dockerfile: config/deploy/Dockerfile
    env_file: .env
    environment:
      ENCAMINHA_DATABASE_URL: postgresql://encaminha@database/encaminha
      # Apart from the address, so that it needs no escaping.
      PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    ports:
      - 127.0.0.1:8080:8080
    volumes:
      # The secret key is here, and the database is of little use without it.
      - data:/data
    depends_on:
      database:
        condition: service_healthy
    init: true
    restart: unless-stopped
    stop_grace_period: 30s

  database:
    image: postgres:15
    environment:
      POSTGRES_USER: encaminha
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, since the server that first sets the database up listens only on its socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=encaminha]
      interval: 5s
      retries: 12
    restart: unless-stopped

volumes:
  data:
  database:
