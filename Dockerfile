FROM eclipse-temurin:21-jdk-noble AS build
WORKDIR /source
# .dockerignore lets in only what the build reads.
COPY . .
RUN --mount=type=cache,target=/root/.m2 ./mvnw --batch-mode --quiet -Dmake=dist -Dmaven.javadoc.skip package \
    && mkdir /opt/marketloop \
    && tar -xzf target/dist/marketloop-*.tar.gz -C /opt/marketloop --strip-components=1 --no-same-owner

FROM eclipse-temurin:21-jre-noble
# curl is for the health check. A new volume takes its owner from the home folder.
RUN apt-get update \
    && apt-get install -y --no-install-recommends curl \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --system --user-group --create-home --home-dir /var/lib/marketloop marketloop
COPY --from=build /opt/marketloop /opt/marketloop
RUN ln -s /opt/marketloop/marketloop /usr/local/bin/marketloop
USER marketloop
# A container starts once, so it would make a class archive and never use it.
ENV MARKETLOOP_HOME=/var/lib/marketloop MARKETLOOP_SHARING=off
WORKDIR /var/lib/marketloop
EXPOSE 9464
ENTRYPOINT ["marketloop"]
CMD ["run", "endless", "--bind", "0.0.0.0", "--port", "9464"]
