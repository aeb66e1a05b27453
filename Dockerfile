# Three images, each with a user of its own. docker-compose.yml gives each user its secrets by these numbers.

FROM debian:bookworm-slim AS xmpp
RUN apt-get update \
    && apt-get install --yes --no-install-recommends prosody lua5.4 lua-unbound openssl \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10002 --user-group xmpp \
    && install -d -o xmpp -g xmpp -m 700 /data
USER 10002

FROM debian:bookworm-slim AS database
RUN apt-get update \
    && apt-get install --yes --no-install-recommends postgresql-15 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10003 --user-group database \
    && install -d -o database -g database -m 700 /data /secrets
ENV PATH=/usr/lib/postgresql/15/bin:$PATH
USER 10003
# A fast shutdown. On SIGTERM, PostgreSQL would wait for its clients to leave.
STOPSIGNAL SIGINT

FROM python:3.11-bookworm AS build
# `--build-arg EXTRAS=[arms]` adds what a welding cell needs.
ARG EXTRAS=
COPY . /source
RUN python -m venv /opt/plantwright \
    && /opt/plantwright/bin/pip install --no-cache-dir --constraint /source/constraints.txt "/source$EXTRAS"

FROM python:3.11-slim-bookworm AS plantwright
COPY --from=build /opt/plantwright /opt/plantwright
RUN useradd --uid 10001 --user-group --create-home plantwright \
    && install -d -o plantwright -g plantwright -m 700 /data /scans /secrets
ENV PATH=/opt/plantwright/bin:$PATH NUMBA_CACHE_DIR=/home/plantwright/compiled
USER 10001
WORKDIR /home/plantwright
# Compiles the optimizers now, so that a new container does not keep the plant waiting.
RUN for sample in mill feeding fleet paint; do plantwright simulate $sample --hours 0.05 || exit; done \
    && if python -c 'import pinocchio' 2>/dev/null; then plantwright simulate weld --hours 0.05; fi
CMD ["plantwright", "--help"]
