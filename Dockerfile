# docs/container.md says how to run it.
ARG SDK_IMAGE=mcr.microsoft.com/dotnet/sdk:10.0
ARG BASE_IMAGE=docker.io/library/debian:bookworm-slim

FROM ${SDK_IMAGE} AS build
# Compiling ahead of time takes most of the build's minutes, and shortens the start and the first series.
ARG READY_TO_RUN=true
WORKDIR /source
COPY . .
RUN dotnet msbuild service/packages.proj -nodeReuse:false -t:Archives -p:Only=linux-x64 -p:ReadyToRun=${READY_TO_RUN} \
    && mkdir /package \
    && tar -xzf artifacts/packages/marnode-*-linux-x64.tar.gz -C /package --strip-components=1 \
    && rm -r /package/appsettings.json /package/service

FROM ${BASE_IMAGE}
RUN apt-get update \
    && apt-get install -y --no-install-recommends ca-certificates curl libldap-2.5-0 libstdc++6 openssl tzdata \
    && rm -rf /var/lib/apt/lists/* \
    && groupadd --gid 10001 marnode \
    && useradd --uid 10001 --gid marnode --home-dir /var/lib/marnode --shell /usr/sbin/nologin marnode \
    && install -d -m 700 -o marnode -g marnode /var/lib/marnode \
    && ln -s /opt/marnode/marnode /usr/local/bin/marnode
COPY --from=build /package /opt/marnode
COPY --chmod=755 service/container/entrypoint.sh /opt/marnode/
COPY service/container/appsettings.json /etc/marnode/

USER 10001:10001
# Every command finds appsettings.json here.
WORKDIR /etc/marnode
VOLUME /var/lib/marnode
EXPOSE 11112 8443
ENV HEALTH_URL=https://127.0.0.1:8443/health
HEALTHCHECK --interval=30s --timeout=10s --start-period=2m \
    CMD curl --fail --silent --show-error --insecure --noproxy '*' "$HEALTH_URL" || exit 1
ENTRYPOINT ["/opt/marnode/entrypoint.sh"]
CMD ["serve"]
