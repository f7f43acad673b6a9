# Build from the project's root: docker build -f docker/Dockerfile .
FROM maven:3.9.9-eclipse-temurin-17 AS build
WORKDIR /source
COPY . .
RUN mvn --batch-mode --no-transfer-progress -Dquick -Dmaven.test.skip --projects cli --also-make package

FROM eclipse-temurin:17.0.15_6-jre-jammy
RUN apt-get update \
    && apt-get install --yes --no-install-recommends curl tini \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --create-home evenkeel
COPY --from=build /source/cli/target/lib /opt/evenkeel/lib
COPY --from=build --chmod=755 /source/cli/src/main/sh/evenkeel /opt/evenkeel/bin/evenkeel
ENV PATH=/opt/evenkeel/bin:$PATH
USER 10001
WORKDIR /home/evenkeel
# Makes the clients' class archive, which each new container would otherwise make again.
RUN evenkeel jobs --version
EXPOSE 8080 9464
# The JVM would never reap the processes that commands leave behind. With -s, tini also works below another init.
ENTRYPOINT ["tini", "-s", "--", "evenkeel"]
CMD ["--help"]
