package io.evenkeel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.evenkeel.gateway.Feed;
import io.evenkeel.internal.jobs.feeds.Slots;
import io.evenkeel.internal.messaging.Daemon;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A direct feed in one group with plain consumers, as during a deployment and its rollback. */
class SharedGroupIT {
    private static final int PARTITIONS = 4;

    private final FeedBench bench = new FeedBench(TestKafka.newPool());
    private final Set<Integer> byPlain = ConcurrentHashMap.newKeySet();
    private int sent;

    @AfterEach
    void close() {
        bench.close();
    }

    @ParameterizedTest
    @ValueSource(strings = {"classic", "consumer"})
    @Tag("slow")
    void instancesAreReplacedInEitherDirectionAndNothingIsSkipped(String protocol) {
        bench.create(new NewTopic(bench.in, PARTITIONS, (short) 1));
        Feed feed = bench.feed.ordered().group(bench.in);
        try (Daemon old = plainConsumer(protocol)) {
            sendUntil(() -> !byPlain.isEmpty());
            try (TestPool live = bench.start(feed)) {
                sendUntil(() -> slotsOf(live) == PARTITIONS / 2 * Slots.COUNT
                        && !replied().isEmpty());
                old.close();
                sendUntil(() -> slotsOf(live) == PARTITIONS * Slots.COUNT);
                awaitAllDone();
            }
        }
        assertThat(byPlain).doesNotContainAnyElementsOf(replied());

        // Another gateway takes the member's place, and the rollback begins.
        int before = byPlain.size();
        TestPool live = bench.start(feed);
        try (Daemon back = plainConsumer(protocol)) {
            try (live) {
                sendUntil(() -> byPlain.size() > before && slotsOf(live) == PARTITIONS / 2 * Slots.COUNT);
            }
            send();
            awaitAllDone();
            assertThat(back.hasEnded()).isFalse();
        }
        assertThat(replied()).doesNotHaveDuplicates();
    }

    private Daemon plainConsumer(String protocol) {
        return Daemon.start("plain", bench.connection, running -> {
            try (KafkaConsumer<byte[], byte[]> consumer = bench.connection.consumer(Map.of(
                    "group.id",
                    bench.in,
                    "group.protocol",
                    protocol,
                    "enable.auto.commit",
                    true,
                    "auto.commit.interval.ms",
                    200))) {
                consumer.subscribe(List.of(bench.in));
                while (running.getAsBoolean()) {
                    consumer.poll(Duration.ofMillis(100)).forEach(record -> byPlain.add(FeedBench.numberOf(record)));
                }
            }
        });
    }

    private void send() {
        bench.sendNumbers(sent, sent + 20, 20);
        sent += 20;
    }

    private void sendUntil(Callable<Boolean> condition) {
        await().atMost(Processes.PATIENCE).pollInSameThread().ignoreExceptions().until(() -> {
            send();
            return condition.call();
        });
    }

    private void awaitAllDone() {
        FeedBench.eventually(() -> assertThat(bench.committed(bench.in)).isEqualTo(sent));
        assertThat(Stream.concat(byPlain.stream(), replied().stream()).distinct())
                .hasSize(sent);
    }

    private List<Integer> replied() {
        return bench.values(bench.out).stream().map(Integer::valueOf).toList();
    }

    private static int slotsOf(TestPool live) {
        return live.client.feeds().get(0).slots().getOrDefault("a", 0);
    }
}
