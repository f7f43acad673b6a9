package io.evenkeel.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.messaging.Pool;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import org.apache.kafka.clients.admin.NewTopic;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Follows the guides that start servers, or use other people's programs. */
class GuidesInterop {
    @TempDir
    Path folder;

    @Test
    void aScriptHandlesATopic() throws IOException {
        int kafkaPort = ChildProcess.freePort();
        try (Guide guide = new Guide("docs/guides/first-feed.md", folder)) {
            guide.replacing("localhost:9092", "127.0.0.1:" + kafkaPort);
            startDev(guide, "Start a pool", kafkaPort);

            assertThat(guide.follow("Send records"))
                    .contains("anna:3\nanna:2\n", "exception-message=the record has no text");
            assertThat(guide.follow("Watch it and pause it")).containsPattern("(?m)^lines .*paused");
        }
    }

    @Test
    void twoTeamsShareAPool() throws IOException {
        try (Guide guide = new Guide("docs/guides/share-a-pool.md", folder)) {
            guide.follow("Make the tokens");
            startDev(guide, "Start the pool", 0);

            assertThat(guide.follow("Divide the pool")).containsPattern("research +false +3 ");
            assertThat(guide.follow("Work as a team"))
                    .contains("Hello\n", "Bob cannot see it")
                    .containsPattern("owner +ada")
                    .containsPattern("research +1 ");
        }
    }

    @Test
    void aGatewayAndANodeAreDeployed() throws IOException {
        Pool pool = TestKafka.newPool();
        try (Guide guide = new Guide("docs/guides/deployment.md", folder)) {
            guide.replacing("kafka:9092", pool.bootstrapServers())
                    .replacing("/etc/evenkeel/token", "token")
                    .replacing("0.0.0.0", "127.0.0.1")
                    .with("EVENKEEL_POOL", pool.name())
                    .with("EVENKEEL_PARTITIONS", TestPool.PARTITIONS)
                    .with("EVENKEEL_PORT", 0)
                    .with("EVENKEEL_METRICS_PORT", 0);
            ChildProcess gateway = guide.start("Start a gateway");
            guide.start("Start a node on each server");
            guide.replacing("http://gateway-host:8080", gateway.address());

            assertThat(guide.follow("Check the pool")).contains("Hello\n").containsPattern("(?m)^id +cores");
        }
    }

    @Test
    void aFeedHandsItsOffsetsBackWithKafkasOwnTool() throws IOException {
        installKafkasTool();
        try (FeedBench bench = new FeedBench(TestKafka.newPool());
                Guide guide = new Guide("docs/guides/move-a-group.md", folder)) {
            bench.create(
                    new NewTopic(bench.in, 1, (short) 1),
                    new NewTopic(bench.out, 1, (short) 1),
                    new NewTopic(bench.dead, 1, (short) 1));
            bench.send(0, "a", "b", "c");
            try (TestPool live = bench.start(bench.feed)) {
                FeedBench.eventually(() -> assertThat(bench.committed(bench.pool.name() + ".feeds"))
                        .isEqualTo(3));

                guide.replacing("kafka:9092", bench.pool.bootstrapServers())
                        .replacing("orders", bench.in)
                        .replacing("billing", bench.pool.name())
                        .with("EVENKEEL_URL", live.api.url())
                        .follow("The way back");
            }
            assertThat(bench.committed(bench.pool.name())).isEqualTo(3);
        }
    }

    private static void startDev(Guide guide, String heading, int kafkaPort) {
        ChildProcess dev = guide.with("EVENKEEL_PORT", 0)
                .with("EVENKEEL_KAFKA_PORT", kafkaPort)
                .start(heading);
        guide.with("EVENKEEL_URL", new Api(dev.address()).awaitReady().url());
    }

    private void installKafkasTool() throws IOException {
        Path script = Files.write(
                folder.resolve("kafka-consumer-groups.sh"),
                List.of(
                        "#!/bin/sh",
                        "exec \"$JAVA_HOME/bin/java\" $JAVA_OPTS -Devenkeel.log=ERROR -cp '%s' %s \"$@\""
                                .formatted(
                                        System.getProperty("java.class.path"),
                                        "org.apache.kafka.tools.consumer.group.ConsumerGroupCommand")));
        Files.setPosixFilePermissions(script, PosixFilePermissions.fromString("rwx------"));
    }
}
