x-image: &image
  build:
    context: .
    dockerfile: packaging/Dockerfile

services:
  database:
    <<: *image
    environment:
      POSTGRES_DB: ballpark
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password and set POSTGRES_PASSWORD}
    ports:
      - "127.0.0.1:${POSTGRES_PORT:-5432}:5432"
    volumes:
      - data:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, which the server opens only once its first-time set-up has ended.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=postgres, --dbname=ballpark]
      interval: 2s
      timeout: 5s
      retries: 30

  loader:
    <<: *image
    entrypoint: [ballpark]
    command: [load, /corpus, --db, "postgresql://postgres@database/ballpark"]
    environment:
      PGPASSWORD: ${POSTGRES_PASSWORD:?choose a password and set POSTGRES_PASSWORD}
    volumes:
      - ${CORPUS:-./corpus}:/corpus:ro
    depends_on:
      database:
        condition: service_healthy

volumes:
  data:
