# bmsd and bms on Debian 12. See docs/deploy.md.
ARG BASE=debian:12-slim

FROM ${BASE} AS build
WORKDIR /src
COPY scripts/packages.txt scripts/
RUN apt-get update \
 && apt-get install -y --no-install-recommends dpkg-dev $(sed -n 's/^build //p' scripts/packages.txt)
COPY . .
RUN cmake -S . -B /build -G Ninja -DBMS_BUILD_TESTS=OFF \
 && cmake --build /build --parallel "$(nproc)" \
 && install -D --strip -t /out/bin /build/bin/bmsd /build/bin/bms
# Lists the packages that the two programs link to.
RUN mkdir debian && touch debian/control \
 && dpkg-shlibdeps -O /out/bin/* > /out/shlibs \
 && sed 's/^shlibs:Depends=//' /out/shlibs > /out/depends

FROM ${BASE}
COPY --from=build /out/depends /usr/local/share/bms/depends
RUN apt-get update \
 && apt-get satisfy -y --no-install-recommends ca-certificates tzdata "$(cat /usr/local/share/bms/depends)" \
 && apt-get clean && rm -rf /var/lib/apt/lists/* \
 && useradd --uid 10001 --user-group --home-dir /var/lib/bms --shell /usr/sbin/nologin bms \
 && install -d -o bms -g bms /var/lib/bms
COPY --from=build /out/bin/ /usr/local/bin/

# Numeric, so that Kubernetes can tell that it is not root.
USER 10001:10001
# The embedded store goes into bms-data here, unless BMSD_DATABASE names PostgreSQL.
WORKDIR /var/lib/bms
VOLUME /var/lib/bms
# bmsd refuses these addresses until it has TLS and tokens, or BMSD_ALLOW_INSECURE=1.
ENV BMSD_LISTEN=0.0.0.0:50051 BMSD_HTTP_LISTEN=0.0.0.0:9464
EXPOSE 50051 9464
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s CMD ["bmsd", "health"]
CMD ["bmsd"]
