package io.evenkeel.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.executor.JobHandler;
import io.evenkeel.gateway.Feed;
import io.evenkeel.gateway.Gateway;
import io.evenkeel.internal.embedded.EmbeddedBroker;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.messaging.Pool;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Two real brokers. The pool's own topics are on the first, and the second, which has users' partitions, is stopped.
 */
class LostBrokerIT {
    private static final int RECORDS = 100;

    @TempDir
    Path data;

    private final int controller = ChildProcess.freePort();
    private final int secondPort = ChildProcess.freePort();

    @Test
    void onlyTheFeedsAndPartitionsThatNeedTheBrokerWaitAndEachSaysWhy() {
        int port = ChildProcess.freePort();
        try (EmbeddedBroker first = EmbeddedBroker.start(
                        port,
                        data.resolve("1"),
                        settings(Map.of(
                                "listeners", "CLIENT://127.0.0.1:" + port + ",CONTROLLER://127.0.0.1:" + controller)));
                FeedBench replying = new FeedBench(Pool.at(first.bootstrapServers()))) {
            try (TestPool creator = new TestPool(replying.pool)) {
                FeedBench.eventually(
                        () -> assertThat(creator.gateway.status().active()).isTrue());
            }
            EmbeddedBroker second = startSecond();
            try {
                second = loseAndRegain(second, replying);
                requireThePoolsReplicas(first);
            } finally {
                second.close();
            }
        }
    }

    /** Returns the second broker, which runs again. */
    private EmbeddedBroker loseAndRegain(EmbeddedBroker second, FeedBench bench) {
        createTopics(bench);
        UnaryOperator<Gateway.Builder> feeds = gateway -> gateway.feed(bench.feed)
                .feed(Feed.of("split", "echo").repliesTo("split-out"))
                .feed(Feed.of("careful", "echo").repliesTo("careful-out"));
        CountDownLatch stopped = new CountDownLatch(1);
        String[] values = IntStream.range(0, RECORDS).mapToObj(String::valueOf).toArray(String[]::new);
        try (TestPool live = new TestPool(bench.pool, feeds)) {
            live.add(
                    "a",
                    worker -> worker.cores(2).handler(JobHandler.of("echo", attempt -> {
                        if (attempt.job().getId().startsWith(bench.in)
                                && attempt.job().getRecord().orElseThrow().getOffset() > 0) {
                            stopped.await();
                        }
                        return FeedBench.ECHO.handle(attempt);
                    })));
            send(bench, "split", 1, "stranded");
            FeedBench.eventually(() -> assertThat(bench.values("split-out")).contains("stranded"));
            bench.send(0, values[0]);
            bench.awaitReply(values[0]);
            bench.send(0, Arrays.copyOfRange(values, 1, RECORDS));
            FeedBench.eventually(
                    () -> assertThat(live.client.feeds().get(1).backlog()).isEqualTo(RECORDS - 1));
            // The replies come before anybody knows that the broker has gone. None is on its way as it goes, for
            // some brokers never end a transaction on a partition that has no leader: see docs/feeds.md.
            second.close();
            stopped.countDown();
            send(bench, "careful", 0, "patient");

            FeedBench.runJob(live, "before the change of gateways");
            bench.awaitReason(live, "partition 0 of " + bench.out + " has no leader");
        }
        try (TestPool live = new TestPool(bench.pool, feeds)) {
            live.add("b", worker -> worker.cores(2).handler(FeedBench.ECHO));
            FeedBench.runJob(live, "after it");
            send(bench, "split", 0, "beside");
            FeedBench.eventually(() -> assertThat(bench.values("split-out")).containsExactly("stranded", "beside"));
            FeedBench.eventually(() -> assertThat(live.client.feeds())
                    .extracting(feed -> feed.problem().orElse(""))
                    .containsExactly(
                            "partition 0 of careful-out has 1 replica in sync, and needs 2",
                            "partition 0 of " + bench.out + " has no leader",
                            "partition 1 waits: it has no leader"));
            assertThat(live.api.send("GET", "/metrics", "").body())
                    .containsPattern("evenkeel_feed_ready\\{.*split.*} 0");

            EmbeddedBroker again = startSecond();
            FeedBench.eventually(() -> send(bench, "split", 1, "back"));
            FeedBench.eventually(() -> {
                assertThat(bench.values(bench.out)).containsExactlyInAnyOrder(values);
                assertThat(bench.values("careful-out")).containsExactly("patient");
                assertThat(bench.values("split-out")).contains("back");
                assertThat(live.client.feeds()).allMatch(feed -> feed.problem().isEmpty() && feed.backlog() == 0);
            });
            return again;
        }
    }

    /** Three feeds need the second broker: for replies, for one partition, and for enough replicas in sync. */
    private static void createTopics(FeedBench bench) {
        bench.create(
                new NewTopic(bench.in, Map.of(0, List.of(1))),
                new NewTopic(bench.out, Map.of(0, List.of(2))),
                new NewTopic(bench.dead, Map.of(0, List.of(1))),
                new NewTopic("split", Map.of(0, List.of(1), 1, List.of(2))),
                new NewTopic("split-out", Map.of(0, List.of(1))),
                new NewTopic("careful", Map.of(0, List.of(1))),
                new NewTopic("careful-out", Map.of(0, List.of(1, 2))).configs(Map.of("min.insync.replicas", "2")));
    }

    private static void requireThePoolsReplicas(EmbeddedBroker broker) {
        try (FeedBench bench = new FeedBench(Pool.at(broker.bootstrapServers()).named("replicated"))) {
            bench.create(new NewTopic(bench.in, 1, (short) 1));
            try (TestPool live = new TestPool(bench.pool, gateway -> gateway.feed(bench.feed))) {
                FeedBench.eventually(() -> assertThat(Connection.await(bench.admin
                                        .describeTopics(List.of(bench.out, bench.dead))
                                        .allTopicNames())
                                .values())
                        .allMatch(topic -> topic.partitions().get(0).replicas().size() == 2));
            }
        }
    }

    private EmbeddedBroker startSecond() {
        return EmbeddedBroker.start(
                secondPort,
                data.resolve("2"),
                settings(Map.of(
                        "node.id", "2", "process.roles", "broker", "listeners", "CLIENT://127.0.0.1:" + secondPort)));
    }

    private Map<String, String> settings(Map<String, String> own) {
        Map<String, String> all = new HashMap<>(own);
        all.put("controller.quorum.voters", "1@127.0.0.1:" + controller);
        all.put("broker.session.timeout.ms", "4000");
        return all;
    }

    private static void send(FeedBench bench, String topic, int partition, String value) {
        TestKafka.send(bench.pool, new ProducerRecord<>(topic, partition, null, value.getBytes(UTF_8)));
    }
}
