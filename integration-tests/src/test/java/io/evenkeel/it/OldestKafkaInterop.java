package io.evenkeel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.evenkeel.client.JobClient;
import io.evenkeel.internal.cli.Main;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.internal.soak.ProcessPool;
import io.evenkeel.internal.soak.Tally;
import io.evenkeel.schemas.JobResult;
import io.evenkeel.schemas.JobState;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;

/** The oldest broker that Kafka's client speaks to. It needs ZooKeeper, and knows nothing of topic ids. */
class OldestKafkaInterop {
    /** Where the profile {@code interop} has put the broker's jars. */
    private static final Path JARS = Path.of("target/oldest-kafka").toAbsolutePath();

    @RegisterExtension
    final Programs programs = new Programs();

    @TempDir(cleanup = CleanupMode.ON_SUCCESS)
    Path folder;

    @Test
    @Tag("slow")
    void jobsRunOnceEachThroughAChangeOfGateway() throws IOException {
        try (ProcessPool pool = new ProcessPool(Main.class, folder, startBroker(startZooKeeper()))) {
            pool.startNode("a", 2);
            pool.startNode("b", 4);
            pool.startGateway(Processes.BRISK);
            pool.startGateway(Processes.BRISK);
            String first = pool.awaitHealthy();

            // These outlast the first gateway, so the second knows of them only from the ledger.
            Path gate = folder.resolve("gate");
            submit(pool, first, "before", "until [ -e '" + gate + "' ]; do sleep 0.1; done");
            await().atMost(Processes.PATIENCE).until(() -> pool.starts().size() == 6);
            pool.gateway(first).kill();
            Files.createFile(gate);
            submit(pool, pool.awaitHealthy(), "after", "true");

            assertThat(Tally.of(pool, Set.of())).isEqualTo(new Tally(100, 100, 0, 0, 0, 0, List.of()));
            assertThat(TestKafka.values(pool.pool(), Topic.RESULTS))
                    .extracting(JobResult::getState)
                    .containsOnly(JobState.SUCCEEDED);
        }
    }

    private static void submit(ProcessPool pool, String url, String prefix, String script) {
        JobClient client = JobClient.at(url);
        IntStream.range(0, 50).forEach(i -> pool.submit(client, prefix + i, 100, script));
    }

    private String startZooKeeper() throws IOException {
        int port = ChildProcess.freePort();
        start(
                "org.apache.zookeeper.server.ZooKeeperServerMain",
                "binding to port",
                "clientPortAddress=127.0.0.1",
                "clientPort=" + port,
                "dataDir=" + folder.resolve("zookeeper"),
                "admin.enableServer=false");
        return "127.0.0.1:" + port;
    }

    private String startBroker(String zooKeeper) throws IOException {
        String address = "127.0.0.1:" + ChildProcess.freePort();
        ChildProcess broker = start(
                "kafka.Kafka",
                "] started",
                "zookeeper.connect=" + zooKeeper,
                "zookeeper.session.timeout.ms=60000",
                "listeners=PLAINTEXT://" + address,
                "log.dirs=" + folder.resolve("kafka"),
                "group.min.session.timeout.ms=2000",
                "group.initial.rebalance.delay.ms=0",
                "offsets.topic.num.partitions=1",
                "offsets.topic.replication.factor=1",
                "transaction.state.log.num.partitions=1",
                "transaction.state.log.replication.factor=1",
                "transaction.state.log.min.isr=1");
        assertThat(broker.err()).contains("Kafka version : 2.1.0");
        return address;
    }

    private ChildProcess start(String main, String logsWhenReady, String... properties) throws IOException {
        ChildProcess server = programs.start(
                folder,
                Path.of(System.getProperty("java.home"), "bin", "java"),
                "-Xmx512m",
                "-XX:+UseSerialGC",
                "-XX:TieredStopAtLevel=1",
                "-cp",
                JARS + "/*",
                main,
                Files.write(folder.resolve(main + ".properties"), List.of(properties)));
        await().atMost(Processes.PATIENCE)
                .until(() -> server.err().contains(logsWhenReady)
                        || !server.process().isAlive());
        assertThat(server.err()).contains(logsWhenReady);
        return server;
    }
}
