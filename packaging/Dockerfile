# PostgreSQL with the extension, and the ballpark command. The build context is the checkout.

FROM debian:bookworm-slim AS build
COPY . /source
RUN /source/scripts/package --only deb /packages

FROM postgres:15-bookworm
COPY --from=build /packages/ballpark_*.deb /packages/postgresql-15-ballpark_*.deb /packages/
RUN apt-get update \
 && apt-get install -y --no-install-recommends /packages/*.deb \
 && rm -rf /packages /var/lib/apt/lists/*
COPY packaging/create-extension.sql /docker-entrypoint-initdb.d/
