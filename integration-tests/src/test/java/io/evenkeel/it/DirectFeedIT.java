package io.evenkeel.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.executor.Completion;
import io.evenkeel.executor.JobHandler;
import io.evenkeel.gateway.Feed;
import io.evenkeel.internal.cli.CommandResult;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Transactions;
import io.evenkeel.internal.schemas.StepRecord;
import io.evenkeel.worker.Worker;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.kafka.clients.admin.NewPartitions;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Direct feeds on a real broker, with gateways and workers in this JVM. */
class DirectFeedIT {
    private final FeedBench bench = new FeedBench(TestKafka.newPool());
    private final Feed feed = bench.feed.direct().ordered();
    private final String group = bench.pool.name() + "." + bench.in;

    @AfterEach
    void close() {
        bench.close();
    }

    @Test
    void onePartitionRunsOnSeveralNodesInOrderAndTheStepsSayWhy() {
        bench.create(new NewTopic(bench.in, 1, (short) 1));
        Set<String> nodes = ConcurrentHashMap.newKeySet();
        JobHandler slow = JobHandler.of("echo", attempt -> {
            nodes.add(attempt.node());
            Thread.sleep(40);
            return FeedBench.ECHO.handle(attempt);
        });
        try (TestPool live = new TestPool(bench.pool, gateway -> gateway.feed(feed))) {
            List.of("a", "b", "c")
                    .forEach(id -> live.add(id, worker -> worker.cores(2).handler(slow)));
            FeedBench.eventually(() -> assertThat(status(live).path("nodes")).hasSize(3));
            bench.sendNumbers(0, 600, 60);
            FeedBench.runJob(live, "beside the feed");
            bench.awaitNumbers(600);

            assertThat(nodes).containsExactlyInAnyOrder("a", "b", "c");
            FeedBench.eventually(() -> {
                assertThat(bench.committed(group)).isEqualTo(600);
                assertThat(status(live).path("lag").asLong(-1)).isZero();
                assertThat(live.api.send("GET", "/metrics", "").body())
                        .containsPattern("evenkeel_feed_records_total\\{.*\"done\".*} 600");
            });
            assertThat(status(live).path("group").asText()).isEqualTo(group);
            assertThat(status(live)
                            .path("nodes")
                            .valueStream()
                            .mapToInt(node -> node.path("slots").asInt())
                            .sum())
                    .isEqualTo(256);
            StepRecord step = live.gateway
                    .state()
                    .steps()
                    .filter(each -> each.getMoves().stream().anyMatch(move -> !move.getGathering()))
                    .findFirst()
                    .orElseThrow();
            CommandResult explained = live.run("explain", step.getStep());
            assertThat(explained.status()).isZero();
            assertThat(explained.out())
                    .contains(
                            "levelled the direct feed " + bench.in,
                            "above its workload",
                            step.getMoves().get(0).getTaker());
        }
    }

    @Test
    void failuresAreRetriedAndGivenUpAndOperatorsPauseSkipAndSeek() {
        bench.create(new NewTopic(bench.in, 1, (short) 1));
        JobHandler moody = JobHandler.of("echo", attempt -> {
            String value = UTF_8.decode(attempt.job()
                            .getRecord()
                            .orElseThrow()
                            .getValue()
                            .orElseThrow()
                            .duplicate())
                    .toString();
            if (value.equals("slow")) {
                Thread.sleep(Long.MAX_VALUE);
            }
            attempt.output().print("attempt " + attempt.number());
            return value.equals("broken") || (value.equals("flaky") && attempt.number() == 1)
                    ? Completion.failed("as planned")
                    : FeedBench.ECHO.handle(attempt);
        });
        Feed strict = feed.maxAttempts(2)
                .backoff(Duration.ofMillis(10), Duration.ofMillis(10))
                .timeout(Duration.ofSeconds(2));
        try (TestPool live = new TestPool(bench.pool, gateway -> gateway.feed(strict))) {
            bench.awaitReason(live, "no node can run it");
            live.add("a", worker -> worker.cores(2).handler(moody));
            bench.send(0, "flaky", "broken", "bad", "slow", "good");
            FeedBench.eventually(() -> assertThat(bench.reasons())
                    .containsExactlyInAnyOrder(
                            "as planned; it printed: attempt 2",
                            "attempt of " + bench.in + "-0-2; it printed: attempt 1",
                            "timed out after 2s"));
            assertThat(bench.values(bench.out)).containsExactlyInAnyOrder("flaky", "good");

            assertThat(live.run("feed", "pause", bench.in).status()).isZero();
        }
        try (TestPool live = new TestPool(bench.pool, gateway -> gateway.feed(strict))) {
            live.add("b", worker -> worker.handler(FeedBench.ECHO));
            bench.send(0, "skipped", "kept");
            FeedBench.eventually(() -> {
                assertThat(status(live).path("backlog").asLong()).isEqualTo(2);
                assertThat(status(live).path("lag").asLong()).isEqualTo(2);
            });
            assertThat(live.run("feed", "skip", bench.in, 0, 1).err()).contains("has already ended");
            assertThat(live.run("feed", "skip", bench.in, 0, 5).status()).isZero();
            assertThat(live.run("feed", "resume", bench.in).status()).isZero();
            assertThat(bench.awaitReply("kept")).hasSize(3);
            FeedBench.eventually(() -> assertThat(bench.reasons()).hasSize(4).contains("an operator skipped it"));

            live.client.feed(bench.in).inGroup(group).seekToEarliest();
            FeedBench.eventually(() -> assertThat(bench.values(bench.out))
                    .containsExactlyInAnyOrder(
                            "flaky", "good", "kept", "flaky", "broken", "slow", "good", "skipped", "kept"));
        }
    }

    @Test
    void aFeedOfJobsBecomesDirectAndGoesBackWithNothingLostOrRepeated() {
        bench.create(new NewTopic(bench.in, 2, (short) 1));
        JobHandler uneven = JobHandler.of("echo", attempt -> {
            Thread.sleep(attempt.job().getRecord().orElseThrow().getOffset() % 7 == 0 ? 60 : 0);
            return FeedBench.ECHO.handle(attempt);
        });
        int sent = 0;
        try (Worker worker =
                Worker.builder(bench.pool, "a").cores(4).handler(uneven).start()) {
            for (Feed kind : List.of(bench.feed.ordered(), feed, bench.feed.ordered(), feed)) {
                try (TestPool live = new TestPool(bench.pool, gateway -> gateway.feed(kind))) {
                    bench.awaitReady(live);
                    int before = sent;
                    sent += 500;
                    bench.sendNumbers(before, sent, 25);
                    FeedBench.eventually(
                            () -> assertThat(bench.values(bench.out).size()).isGreaterThan(before));
                }
            }
            // The leases stand while no gateway runs.
            bench.sendNumbers(sent, sent + 100, 25);
            bench.awaitNumbers(sent + 100);
            assertThat(worker.isReady()).isTrue();
        }
    }

    @Test
    void itFollowsItsTopicThroughTransactionsNewPartitionsRetentionAndANewBeginning() {
        bench.create(new NewTopic(bench.in, 1, (short) 1));
        bench.send(0, "before its start");
        try (TestPool live = bench.start(feed.startingAt(Feed.Start.LATEST))) {
            bench.awaitReady(live);
            try (Transactions transactions =
                    new Transactions(bench.connection.producer(Map.of("transactional.id", bench.in)))) {
                List.of("aborted", "committed")
                        .forEach(value -> transactions.run(producer -> {
                            Connection.await(producer.send(new ProducerRecord<>(bench.in, value.getBytes(UTF_8))));
                            return value.equals("committed");
                        }));
            }
            assertThat(bench.awaitReply("committed")).hasSize(1);
            FeedBench.eventually(() -> assertThat(bench.committed(group)).isEqualTo(5));

            Connection.await(bench.admin
                    .createPartitions(Map.of(bench.in, NewPartitions.increaseTo(2)))
                    .all());
            FeedBench.eventually(() -> bench.send(1, "added"));
            bench.awaitReply("added");

            // A node that was only drained could still get the records, from a fetch that it had begun.
            live.stopWorkers();
            bench.send(0, "expired", "left");
            Connection.await(bench.admin
                    .deleteRecords(Map.of(new TopicPartition(bench.in, 0), RecordsToDelete.beforeOffset(6)))
                    .all());
            live.add("b", worker -> worker.handler(FeedBench.ECHO));
            bench.awaitReply("left");
            FeedBench.eventually(
                    () -> assertThat(live.api.send("GET", "/metrics", "").body())
                            .containsPattern("evenkeel_expired_records_total\\{.*feed:.*} 1"));

            Connection.await(bench.admin.deleteTopics(List.of(bench.in)).all());
            bench.awaitReason(live, "does not exist");
            bench.create(new NewTopic(bench.in, 1, (short) 1));
            bench.send(0, "anew");
            assertThat(bench.awaitReply("anew")).containsExactly("committed", "added", "left", "anew");
        }
    }

    private static JsonNode status(TestPool live) {
        return live.api.get("/v1/feeds").path(0);
    }
}
