package io.evenkeel.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.internal.soak.TopicDump;
import io.evenkeel.messaging.Pool;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** The Spring examples, built outside the checkout against the installed jars, and run as executable jars. */
class SpringExamplesInterop {
    private static final Path EXAMPLES =
            Path.of("..", "examples").toAbsolutePath().normalize();

    @RegisterExtension
    final Programs programs = new Programs();

    private final Pool pool = TestKafka.newPool();

    @TempDir
    Path folder;

    @Test
    @Tag("slow")
    void theListenerAnswersARecord() throws Exception {
        programs.start(folder, build("spring-listener"));
        Connection connection = new Connection(pool);
        try (Admin admin = connection.admin()) {
            await().atMost(ChildProcess.PATIENCE)
                    .until(() -> Connection.await(admin.listTopics().names()).contains("counts"));
        }

        TestKafka.send(pool, new ProducerRecord<>("limits", "1000".getBytes(UTF_8)));

        await().atMost(ChildProcess.PATIENCE)
                .untilAsserted(() -> assertThat(TopicDump.records(connection, "counts"))
                        .extracting(reply -> new String(reply.value(), UTF_8))
                        .contains("168 primes below 1000"));
        assertThat(TestKafka.values(pool, Topic.LEDGER))
                .anyMatch(entry -> entry.toString().contains("primes"));
    }

    @Test
    @Tag("slow")
    void theBatchJobRunsToItsEnd() throws Exception {
        assertThat(programs.run(folder, "", build("spring-batch"))).contains("runs 16 partitions", "148933 primes");
    }

    /** The starter's own build runs it on the newest Boot. {@code -Dboot=4.0.10} names another release here. */
    @Test
    void theSuiteOfListenersPassesOnBoot3() throws Exception {
        ChildProcess build = programs.start(
                EXAMPLES.resolveSibling("api/spring/src/test/other-boot"),
                "mvn",
                "-B",
                "test",
                "-Dboot=" + System.getProperty("boot", "3.5.16"),
                "-Dbrokers=" + pool.bootstrapServers());

        assertThat(build.process().waitFor(6, TimeUnit.MINUTES)).as(build::out).isTrue();
        assertThat(build.process().exitValue()).as(build::out).isZero();
    }

    /** Returns the command that runs it. */
    private Object[] build(String example) throws Exception {
        programs.run(folder, "", "cp", "-r", EXAMPLES.resolve(example) + "/.", ".");
        programs.run(folder, "", "mvn", "-B", "-q", "package");
        return new Object[] {
            "java",
            "-XX:TieredStopAtLevel=1",
            "-XX:+UseSerialGC",
            "-Dh2.bindAddress=127.0.0.1",
            "-jar",
            "target/" + example + ".jar",
            "--spring.kafka.bootstrap-servers=" + pool.bootstrapServers(),
            "--evenkeel.pool=" + pool.name()
        };
    }
}
