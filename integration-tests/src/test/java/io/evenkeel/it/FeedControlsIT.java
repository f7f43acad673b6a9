package io.evenkeel.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.client.FeedStatus;
import io.evenkeel.executor.Completion;
import io.evenkeel.executor.JobHandler;
import io.evenkeel.gateway.Feed;
import io.evenkeel.internal.soak.TopicDump;
import java.time.Duration;
import java.time.Instant;
import org.apache.kafka.clients.admin.NewTopic;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** The {@code feed} commands, on a real broker. */
class FeedControlsIT {
    private final FeedBench bench = new FeedBench(TestKafka.newPool());

    @AfterEach
    void close() {
        bench.close();
    }

    @Test
    void aPauseOutlivesTheGatewayAndRecordsAreSkippedPassedOverAndRunAgain() {
        bench.create(new NewTopic(bench.in, 1, (short) 1));
        Instant noon = Instant.now().minusSeconds(3600);
        try (TestPool live = new TestPool(bench.pool, gateway -> gateway.feed(bench.feed))) {
            // With no node, these wait in the backlog.
            bench.send(0, noon.toEpochMilli() - 1, "passed over", "this too");
            FeedBench.eventually(() -> assertThat(status(live).backlog()).isEqualTo(2));
            assertThat(live.run("feed", "pause", bench.in).status()).isZero();
            bench.send(0, noon.toEpochMilli(), "a", "skipped", "b");
        }
        try (TestPool live = new TestPool(bench.pool, gateway -> gateway.feed(bench.feed))) {
            FeedBench.eventually(() -> {
                assertThat(status(live).lag()).hasValue(5);
                assertThat(status(live).problem()).contains("it is paused");
            });
            assertThat(live.run("feed", "seek", bench.in, "--to", noon).status())
                    .isZero();
            FeedBench.eventually(() -> assertThat(status(live).lag()).hasValue(3));
            assertThat(status(live).backlog()).isZero();
            assertThat(live.run("feed", "skip", bench.in, 0, 3).status()).isZero();
            assertThat(live.run("feed", "skip", bench.in, 0, 5).err()).contains("there is no record at offset 5");
            assertThat(live.run("feed", "resume", bench.in).status()).isZero();
            live.add("a", worker -> worker.handler(FeedBench.ECHO));
            FeedBench.eventually(() -> assertThat(status(live).lag()).hasValue(0));

            assertThat(bench.values(bench.out)).containsExactlyInAnyOrder("a", "b");
            assertThat(bench.values(bench.dead)).containsExactly("skipped");
            assertThat(live.run("feed", "skip", bench.in, 0, 2).err()).contains("has already ended");

            live.client.feed(bench.in).seekToEarliest();
            FeedBench.eventually(() -> assertThat(bench.values(bench.out))
                    .containsExactlyInAnyOrder("a", "b", "passed over", "this too", "a", "skipped", "b"));
            assertThat(live.run("feed", "pause", "other").err()).contains("the pool has no feed 'other'");
            assertThat(live.run("feed", "seek", bench.in, "--to", "noon").complaint())
                    .contains("--to", "earliest, latest");
        }
    }

    @Test
    void aRecordThatHoldsUpItsKeyForALongBackoffIsSkipped() {
        bench.create(new NewTopic(bench.in, 1, (short) 1));
        Feed feed = bench.feed.ordered().maxAttempts(2).backoff(Duration.ofHours(1), Duration.ofHours(1));
        try (TestPool live = new TestPool(bench.pool, gateway -> gateway.feed(feed))) {
            live.add(
                    "a",
                    worker -> worker.handler(JobHandler.of(
                            "echo",
                            attempt -> attempt.job().getId().endsWith("-0-0")
                                    ? Completion.failed("as planned")
                                    : FeedBench.ECHO.handle(attempt))));
            bench.send(0, "key", "key");
            FeedBench.eventually(() -> assertThat(live.client
                            .status(bench.in + "-0-0")
                            .orElseThrow()
                            .reason()
                            .orElseThrow())
                    .contains("attempt 1: as planned"));
            live.client.feed(bench.in).skip(0, 0);

            assertThat(bench.awaitReply("key")).hasSize(1);
            assertThat(TopicDump.records(bench.connection, bench.dead))
                    .singleElement()
                    .extracting(letter -> new String(
                            letter.headers()
                                    .lastHeader("kafka_dlt-exception-message")
                                    .value(),
                            UTF_8))
                    .isEqualTo("an operator skipped it");
        }
    }

    private static FeedStatus status(TestPool live) {
        return live.client.feeds().get(0);
    }
}
