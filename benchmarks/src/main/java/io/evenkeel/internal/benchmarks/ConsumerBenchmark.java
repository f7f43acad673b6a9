package io.evenkeel.internal.benchmarks;

import io.evenkeel.consumer.EvenkeelConsumer;
import io.evenkeel.internal.embedded.Lifetime;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.text.Columns;
import io.evenkeel.internal.text.Plurals;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;

/** One poll loop at default settings, on {@link EvenkeelConsumer} and on Kafka's own consumers. */
final class ConsumerBenchmark {
    private static final int MANY_KEYS = 10_000;
    private static final int PARTITIONS = 4;
    private static final Duration POLL = Duration.ofMillis(100);

    private final SharedBroker broker;
    private final Figures figures = new Figures();

    private ConsumerBenchmark(SharedBroker broker) {
        this.broker = broker;
    }

    /** Each argument names a part. Where none is named, all are run. */
    static Columns run(SharedBroker broker, List<String> arguments) {
        ConsumerBenchmark benchmark = new ConsumerBenchmark(broker);
        Map<String, Runnable> parts = new LinkedHashMap<>();
        parts.put("empty", benchmark::empty);
        parts.put("skewed", benchmark::skewed);
        parts.put("launch", new LaunchBenchmark(benchmark.figures)::run);
        return benchmark.figures.of(parts, arguments);
    }

    private void empty() {
        Function<Peer, List<Double>> rates = peer -> {
            int records = (int) Math.min(Batch.MAX_JOBS, peer.warmUp());
            return Figures.repeat(run -> 1000.0 * records / peer.time(Batch.uniform(records, 0)));
        };
        for (int threads : List.of(PARTITIONS, Peer.TOTAL_CORES)) {
            figures.begin("empty, %d partitions and threads".formatted(threads), "records/s");
            measure(
                    "KafkaConsumer",
                    (lifetime, pool) -> KafkaGroups.consumerGroup(
                            lifetime, pool, new WorkTopic(lifetime, pool, threads, MANY_KEYS)),
                    rates);
            measure(
                    "EvenkeelConsumer",
                    (lifetime, pool) ->
                            start(lifetime, pool, new WorkTopic(lifetime, pool, threads, MANY_KEYS), List.of(threads)),
                    rates);
        }
    }

    private void skewed() {
        List<Batch> batches = BatchBenchmark.batches(Figures.RUNS);
        Function<Peer, List<Double>> times =
                peer -> batches.stream().map(peer::time).toList();
        figures.begin("skewed, 4 partitions, 30 threads", "ms");
        measure("share group", (lifetime, pool) -> KafkaGroups.shareGroup(lifetime, pool, PARTITIONS, 1), times);
        for (List<Integer> hosts : List.of(List.of(Peer.TOTAL_CORES), Peer.CORES)) {
            measure(
                    "EvenkeelConsumer, " + Plurals.count(hosts.size(), "node"),
                    (lifetime, pool) -> start(lifetime, pool, new WorkTopic(lifetime, pool, PARTITIONS), hosts),
                    times);
        }
    }

    /** {@code hosts} has the threads of each. Consumers that connect in different ways do not share a host. */
    private static Peer start(Lifetime lifetime, Connection pool, WorkTopic work, List<Integer> hosts) {
        PollingThreads threads = lifetime.start(PollingThreads::new);
        Set<Object> assigned = ConcurrentHashMap.newKeySet();
        for (int host = 0; host < hosts.size(); host++) {
            for (int thread = 0; thread < hosts.get(host); thread++) {
                KafkaConsumer<byte[], byte[]> consumer = new EvenkeelConsumer<>(
                        Map.of(
                                "bootstrap.servers",
                                pool.pool().bootstrapServers(),
                                "group.id",
                                work.name(),
                                "reconnect.backoff.ms",
                                50 + host),
                        new ByteArrayDeserializer(),
                        new ByteArrayDeserializer());
                consumer.subscribe(List.of(work.name()));
                threads.add(
                        unused -> () -> {
                            consumer.poll(POLL).forEach(work::run);
                            if (!assigned.contains(consumer)
                                    && consumer.assignment().size() == work.partitions()) {
                                assigned.add(consumer);
                            }
                        },
                        consumer::close);
            }
        }
        SharedBroker.await(
                "the consumers",
                () -> assigned.size() == hosts.stream().mapToInt(count -> count).sum());
        return work;
    }

    private void measure(
            String side, BiFunction<Lifetime, Connection, Peer> starter, Function<Peer, List<Double>> runs) {
        try (Lifetime lifetime = new Lifetime()) {
            figures.add(side, runs.apply(starter.apply(lifetime, broker.newPool())));
        }
    }
}
