package io.evenkeel.internal.benchmarks;

import io.evenkeel.internal.embedded.Lifetime;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Threads;
import io.evenkeel.internal.text.Columns;
import io.evenkeel.internal.text.Plurals;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;

/** Direct feeds beside Kafka's own groups and Parallel Consumer. Each side gets its own copy of the topic. */
final class DirectBenchmark {
    private static final int MANY_KEYS = 10_000;
    private static final double STEADY_LOAD = 0.85;
    private static final int STEADY_SECONDS = 20;
    private static final int EQUAL_SECONDS = 3;

    private final SharedBroker broker;
    private final Figures figures = new Figures();

    private DirectBenchmark(SharedBroker broker) {
        this.broker = broker;
    }

    /** Each argument names a part. Where none is named, all are run. */
    static Columns run(SharedBroker broker, List<String> arguments) {
        DirectBenchmark benchmark = new DirectBenchmark(broker);
        DirectFaultsBenchmark faults = new DirectFaultsBenchmark(broker, benchmark.figures);
        Map<String, Runnable> parts = new LinkedHashMap<>();
        parts.put("empty", benchmark::empty);
        parts.put("parallel-consumer", benchmark::parallelConsumer);
        parts.put("one-key", benchmark::oneKey);
        parts.put("equal", benchmark::equal);
        parts.put("latency", benchmark::latency);
        parts.put("skewed", benchmark::skewed);
        parts.put("unlevelled", benchmark::unlevelled);
        parts.put("steady", benchmark::steady);
        parts.put("readers", benchmark::readers);
        parts.put("gateway", faults::gateway);
        parts.put("stuck", faults::stuckKey);
        return benchmark.figures.of(parts, arguments);
    }

    private void empty() {
        figures.begin("empty, 10,000 keys", "records/s");
        for (int partitions : List.of(4, Peer.TOTAL_CORES)) {
            rate(
                    "consumer group, " + partitions + " partitions",
                    (lifetime, pool) -> KafkaGroups.consumerGroup(
                            lifetime, pool, new WorkTopic(lifetime, pool, partitions, MANY_KEYS)));
            rate("direct, " + partitions + " partitions", direct(partitions, MANY_KEYS, Peer.CORES, true));
        }
        rate("share group", KafkaGroups::shareGroupForEmptyJobs);
    }

    private void parallelConsumer() {
        figures.begin("empty, 10,000 keys, 4 partitions", "records/s");
        rate("direct", direct(4, MANY_KEYS, Peer.CORES, true));
        ParallelConsumerLoader loader = new ParallelConsumerLoader();
        for (int batch : List.of(1, 100)) {
            rate(
                    "Parallel Consumer, batches of " + batch,
                    (lifetime, pool) ->
                            loader.start(lifetime, pool, new WorkTopic(lifetime, pool, 4, MANY_KEYS), batch));
        }
    }

    private void oneKey() {
        figures.begin("empty, one key", "records/s");
        rate(
                "plain consumer",
                (lifetime, pool) -> KafkaGroups.consumerGroup(lifetime, pool, new WorkTopic(lifetime, pool, 1, 1)));
        rate("direct", direct(1, 1, Peer.CORES, true));
    }

    private void equal() {
        for (int millis : List.of(1, 5)) {
            Batch batch = Batch.uniform(Peer.TOTAL_CORES * EQUAL_SECONDS * 1000 / millis, millis);
            figures.begin("equal, " + millis + " ms", "efficiency");
            // The keys spread evenly over the partitions, which is the group's best case.
            int keys = 300 * Peer.TOTAL_CORES;
            ToDoubleFunction<WorkTopic> efficiency = work -> batch.bound() / work.time(batch);
            warm(
                    "consumer group",
                    (lifetime, pool) -> KafkaGroups.consumerGroup(
                            lifetime, pool, new WorkTopic(lifetime, pool, Peer.TOTAL_CORES, keys)),
                    efficiency);
            warm("direct", direct(Peer.TOTAL_CORES, keys, Peer.CORES, true), efficiency);
        }
    }

    private void latency() {
        figures.begin("one record, send to handler", "ms");
        Function<WorkTopic, List<Double>> medians = work -> {
            work.warmUp();
            // Single records take other paths through the clients and the broker than batches do.
            work.trickle(Batch.uniform(4000, 0), 200);
            return Figures.repeat(run -> SharedBroker.median(work.trickle(Batch.uniform(200, 0), 50)));
        };
        figures.add(
                "consumer group", measure((lifetime, pool) -> KafkaGroups.consumerGroup(lifetime, pool, 4), medians));
        figures.add("direct", measure(direct(4, WorkTopic.KEYS, Peer.CORES, true), medians));
    }

    /** Each batch meets whole partitions, or the slots as the batch before has left them. */
    private void skewed() {
        List<Batch> batches = BatchBenchmark.batches(Figures.RUNS);
        for (int partitions : List.of(1, 4)) {
            figures.begin("skewed, " + Plurals.count(partitions, "partition"), "ms");
            figures.add(
                    "share group",
                    measure(
                            (lifetime, pool) -> KafkaGroups.shareGroup(lifetime, pool, partitions, 1),
                            peer -> batches.stream().map(peer::time).toList()));
            for (List<Integer> cores : List.of(Peer.CORES, DirectPool.SMALL_NODES)) {
                figures.add(
                        "direct, " + cores.size() + " nodes",
                        measure(
                                direct(partitions, WorkTopic.KEYS, cores, true),
                                work -> batches.stream().map(work::time).toList()));
            }
        }
    }

    /** These take minutes for each batch and leave the machine idle, so the four pools run at the same time. */
    private void unlevelled() {
        List<Batch> batches = BatchBenchmark.batches(Figures.RUNS);
        figures.begin("skewed, levelling off", "ms");
        figures.add("bound", batches.stream().map(Batch::bound).toList());
        Map<String, CompletableFuture<List<Double>>> rows = new LinkedHashMap<>();
        try (Lifetime lifetime = new Lifetime()) {
            for (List<Integer> cores : List.of(DirectPool.SMALL_NODES, Peer.CORES)) {
                for (int partitions : List.of(1, 4)) {
                    WorkTopic work =
                            direct(partitions, WorkTopic.KEYS, cores, false).apply(lifetime, broker.newPool());
                    rows.put(
                            "%s, %d nodes".formatted(Plurals.count(partitions, "partition"), cores.size()),
                            CompletableFuture.supplyAsync(
                                    () -> batches.stream().map(work::time).toList(),
                                    task -> Threads.start("bench", task)));
                }
            }
            rows.forEach((row, millis) -> figures.add(row, millis.join()));
        }
    }

    /** Without levelling each node has two whole partitions, and so its fair share on average. */
    private void steady() {
        figures.begin("85% load, 15 nodes", "p99 wait in ms");
        double perSecond = STEADY_LOAD * Peer.TOTAL_CORES * 1000 / Batch.SKEWED_MEAN_MS;
        for (boolean levelling : List.of(false, true)) {
            figures.add(
                    levelling ? "levelled" : "levelling off",
                    measure(
                            direct(Peer.TOTAL_CORES, MANY_KEYS, DirectPool.SMALL_NODES, levelling),
                            work -> Figures.repeat(seed -> {
                                List<Double> waits = work.trickle(
                                        Batch.skewed(seed, (int) (STEADY_SECONDS * perSecond), Batch.SKEWED_MEAN_MS),
                                        perSecond);
                                return waits.get(waits.size() * 99 / 100);
                            })));
        }
    }

    /**
     * The even load keeps 4 of the 30 cores busy, and the smallest node that has a partition could do twice its share.
     */
    private void readers() {
        figures.begin("even load, 4 partitions", "readers of each");
        List<List<Double>> phases = List.of(new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
        try (Lifetime lifetime = new Lifetime()) {
            Connection connection = broker.newPool();
            DirectPool pool = new DirectPool(
                    lifetime, connection, new WorkTopic(lifetime, connection, 4, MANY_KEYS), Peer.CORES, true);
            pool.work.trickle(Batch.uniform(200 * 20, 20), 200);
            phases.get(0).add(pool.readers());
            for (Batch burst : BatchBenchmark.batches(Figures.RUNS)) {
                pool.work.millis(burst);
                phases.get(1).add(pool.readers());
                pool.work.trickle(Batch.uniform(200 * 60, 20), 200);
                phases.get(2).add(pool.readers());
            }
        }
        figures.add("before any burst", phases.get(0));
        figures.add("right after a burst", phases.get(1));
        figures.add("a minute later", phases.get(2));
    }

    private BiFunction<Lifetime, Connection, WorkTopic> direct(
            int partitions, int keys, List<Integer> cores, boolean levelling) {
        return (lifetime, pool) ->
                new DirectPool(lifetime, pool, new WorkTopic(lifetime, pool, partitions, keys), cores, levelling).work;
    }

    /** Each run lasts about a second. */
    private void rate(String side, BiFunction<Lifetime, Connection, ? extends Peer> starter) {
        figures.add(side, measure(starter, peer -> {
            int records = (int) Math.min(Batch.MAX_JOBS, peer.warmUp());
            return Figures.repeat(run -> 1000.0 * records / peer.time(Batch.uniform(records, 0)));
        }));
    }

    private void warm(
            String side, BiFunction<Lifetime, Connection, WorkTopic> starter, ToDoubleFunction<WorkTopic> measurement) {
        figures.add(side, measure(starter, work -> {
            work.warmUp();
            return Figures.repeat(run -> measurement.applyAsDouble(work));
        }));
    }

    private <P extends Peer> List<Double> measure(
            BiFunction<Lifetime, Connection, P> starter, Function<P, List<Double>> runs) {
        try (Lifetime lifetime = new Lifetime()) {
            return runs.apply(starter.apply(lifetime, broker.newPool()));
        }
    }
}
