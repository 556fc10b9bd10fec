# Any image of Debian 12 will do as the base.
ARG BASE=debian:12-slim

FROM ${BASE} AS build
WORKDIR /src
COPY scripts/lib.sh scripts/
COPY scripts/packages/install scripts/packages/build.txt scripts/packages/deb.txt scripts/packages/
RUN bash -ec 'source scripts/lib.sh; install_packages build deb'
COPY . .
RUN --mount=type=cache,target=/root/.cache/ccache scripts/package

FROM ${BASE}
LABEL org.opencontainers.image.title="Merit" \
      org.opencontainers.image.description="Economic dispatch with a proven bound, over gRPC"
RUN --mount=type=bind,from=build,source=/src/build/packages,target=/mnt \
    apt-get update -qq && \
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends /mnt/merit_*.deb && \
    rm -rf /var/lib/apt/lists/* /var/cache/apt/* /var/log/apt /var/log/dpkg.log

# meritd writes no file but records, so run it with --read-only. Since it listens beyond loopback
# here, it refuses to start without TLS and either tokens or a client CA, or else --insecure.
USER 65532:65532
ENV MERIT_LISTEN=0.0.0.0:50051 \
    MERIT_HEALTH_LISTEN=0.0.0.0:50052 \
    MERIT_METRICS_LISTEN=0.0.0.0:9464 \
    MERIT_LOG_FORMAT=json
EXPOSE 50051 50052 9464
# The health port is plain text whatever guards the main one, so the check drops the client's
# TLS settings.
HEALTHCHECK --interval=10s --timeout=5s --start-period=5s \
    CMD ["sh", "-c", "exec env -i /usr/bin/merit health --server 127.0.0.1:${MERIT_HEALTH_LISTEN##*:}"]
ENTRYPOINT ["meritd"]
