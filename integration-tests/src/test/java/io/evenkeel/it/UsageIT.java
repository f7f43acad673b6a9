package io.evenkeel.it;

import static java.util.stream.Collectors.groupingBy;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.evenkeel.client.QueueUsage;
import io.evenkeel.executor.Attempt;
import io.evenkeel.executor.Completion;
import io.evenkeel.executor.JobHandler;
import io.evenkeel.gateway.Feed;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.messaging.Pool;
import java.time.Instant;
import java.util.Collections;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Usage, beside what the handlers recorded themselves. */
class UsageIT {
    private static final int EACH = 120;

    @RegisterExtension
    final Processes processes = new Processes();

    private final Map<String, LongAdder> nanos = new ConcurrentHashMap<>();
    private final LongAdder calls = new LongAdder();

    @Test
    void jobsAndBothKindsOfFeedAreCountedOnceThroughAFailover() {
        try (FeedBench bench = new FeedBench(TestKafka.newPool())) {
            Pool pool = bench.pool;
            bench.create(new NewTopic(bench.in, 2, (short) 1), new NewTopic(bench.out, 2, (short) 1));
            ChildProcess active = processes.start(Stream.concat(
                            Stream.of(
                                    "gateway",
                                    "--bootstrap-servers",
                                    pool.bootstrapServers(),
                                    "--pool",
                                    pool.name(),
                                    "--port",
                                    0),
                            Stream.of(Processes.BRISK))
                    .toArray());
            FeedBench.eventually(() -> assertThat(active.err()).contains("now the active one"));
            try (TestPool standby = new TestPool(
                    pool,
                    gateway -> gateway.feed(Feed.of(bench.in, "nap").direct().queue("direct"))
                            .feed(Feed.of(bench.out, "nap").queue("fed")))) {
                standby.add("a", worker -> worker.cores(8).handler(JobHandler.of("nap", this::nap)));
                standby.add("b", worker -> worker.cores(8).handler(JobHandler.of("nap", this::nap)));
                FeedBench.eventually(() -> assertThat(standby.client.feeds())
                        .hasSize(2)
                        .allMatch(feed -> feed.problem().isEmpty()));
                submit(bench, standby);
                await().atMost(Processes.PATIENCE).until(() -> calls.sum() >= EACH);
                active.kill();

                FeedBench.eventually(() -> assertThat(booked(standby, QueueUsage::tasks))
                        .isEqualTo(Map.of("default", 1.0 * EACH, "direct", 1.0 * EACH, "fed", 1.0 * EACH)));
                Map<String, Double> seconds = booked(standby, QueueUsage::coreSeconds);
                System.out.println("Booked " + seconds + ", and the handlers recorded these nanoseconds: " + nanos);
                assertThat(calls.sum()).isEqualTo(3L * EACH);
                // The node's time includes the call of the handler, which a crowded machine can delay.
                nanos.forEach((queue, recorded) -> assertThat(seconds.get(queue))
                        .as(queue)
                        .isBetween(0.98 * recorded.sum() / 1e9, 1.2 * recorded.sum() / 1e9));
                assertThat(standby.run("usage", "--since", "400d").out()).contains("coreSeconds", "direct", "fed");
                assertThat(standby.server.metrics())
                        .containsPattern("evenkeel_usage_core_seconds_total.*queue=\"direct\"");
            }
        }
    }

    private static void submit(FeedBench bench, TestPool pool) {
        try (Producer<byte[], byte[]> producer = bench.connection.producer()) {
            for (int record = 0; record < 2 * EACH; record++) {
                producer.send(new ProducerRecord<>(record % 2 == 0 ? bench.in : bench.out, new byte[1]));
            }
        }
        pool.client.submit(
                Collections.nCopies(EACH, TestPool.job("", "nap", 0).setCores(2).build()));
    }

    private Completion nap(Attempt attempt) throws InterruptedException {
        long start = System.nanoTime();
        Thread.sleep(200);
        nanos.computeIfAbsent(attempt.job().getQueue(), unused -> new LongAdder())
                .add((System.nanoTime() - start) * attempt.job().getCores());
        calls.increment();
        return Completion.succeeded();
    }

    private static Map<String, Double> booked(TestPool pool, ToDoubleFunction<QueueUsage> amount) {
        return pool.client.usage(Instant.EPOCH).stream()
                .collect(groupingBy(QueueUsage::queue, Collectors.summingDouble(amount)));
    }
}
