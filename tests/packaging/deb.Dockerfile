# Builds only if the package's own dependencies are enough for it to solve an example.
ARG BASE=debian:bookworm-slim
FROM ${BASE}
COPY prioq.deb example.json /tmp/
RUN apt-get update -qq \
    && apt-get install -y -qq --no-install-recommends /tmp/prioq.deb \
    && prioq solve mmpp-priority /tmp/example.json | grep -q '"delay":{"mean":'
