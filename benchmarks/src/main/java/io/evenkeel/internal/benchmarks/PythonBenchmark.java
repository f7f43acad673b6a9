package io.evenkeel.internal.benchmarks;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.embedded.Lifetime;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.internal.text.Columns;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * One Python function in several processes: as the process handler of a direct feed, and in plain confluent-kafka
 * loops.
 */
final class PythonBenchmark {
    private static final int EQUAL_RECORD_MS = 5;
    /** The work for each process in one batch of equal records. */
    private static final int EQUAL_MS = 3000;

    private static final int WARM_UP_BATCHES = 12;

    private final SharedBroker broker;
    private final Path script;
    private final Figures figures = new Figures();

    private PythonBenchmark(SharedBroker broker, Path script) {
        this.broker = broker;
        this.script = script;
    }

    static Columns run(SharedBroker broker, List<String> parts) throws IOException {
        try (TemporaryDirectory directory = new TemporaryDirectory();
                InputStream source = requireNonNull(PythonBenchmark.class.getResourceAsStream("/python_peer.py"))) {
            Path script = directory.path().resolve("python_peer.py");
            Files.copy(source, script);
            PythonBenchmark benchmark = new PythonBenchmark(broker, script);
            return benchmark.figures.of(
                    new TreeMap<>(Map.of(
                            "equal-30",
                            () -> benchmark.equal(Peer.CORES),
                            "equal-8",
                            () -> benchmark.equal(List.of(2, 2, 4)),
                            "skewed",
                            benchmark::skewed)),
                    parts);
        }
    }

    /** There is a partition for each process, and the keys spread evenly over those, which is the loops' best case. */
    private void equal(List<Integer> cores) {
        int processes = cores.stream().mapToInt(count -> count).sum();
        Batch batch = Batch.uniform(processes * EQUAL_MS / EQUAL_RECORD_MS, EQUAL_RECORD_MS);
        figures.begin("equal, %d ms, %d processes".formatted(EQUAL_RECORD_MS, processes), "efficiency");
        compare(cores, processes, 300 * processes, work -> {
            List<String> first = IntStream.range(0, WARM_UP_BATCHES)
                    .mapToObj(run -> Columns.decimal(EQUAL_MS / work.time(batch), 2))
                    .toList();
            System.err.println("  while warming up: " + first);
            return Figures.repeat(run -> EQUAL_MS / work.time(batch));
        });
    }

    private void skewed() {
        figures.begin("skewed, 4 partitions", "ms");
        compare(
                Peer.CORES,
                4,
                WorkTopic.KEYS,
                work -> BatchBenchmark.batches(Figures.RUNS).stream()
                        .map(work::time)
                        .toList());
    }

    private void compare(List<Integer> cores, int partitions, int keys, Function<WorkTopic, List<Double>> runs) {
        int processes = cores.stream().mapToInt(count -> count).sum();
        try (Lifetime lifetime = new Lifetime()) {
            Connection pool = broker.newPool();
            WorkTopic work = new WorkTopic(lifetime, pool, partitions, keys);
            for (int count = 0; count < processes; count++) {
                ChildProcess loop = ChildProcess.start(
                        Path.of("benchmarks/target/logs"),
                        "python",
                        new ProcessBuilder(
                                DaskPeer.PYTHON,
                                script.toString(),
                                pool.pool().bootstrapServers(),
                                work.name(),
                                work.replyTopic()));
                lifetime.<AutoCloseable>start(() -> loop::kill);
            }
            KafkaGroups.awaitConsumers(pool, work, processes);
            figures.add("confluent-kafka", runs.apply(work));
        }
        try (Lifetime lifetime = new Lifetime()) {
            Connection pool = broker.newPool();
            DirectPool direct = new DirectPool(
                    lifetime,
                    pool,
                    new WorkTopic(lifetime, pool, partitions, keys),
                    cores,
                    true,
                    worker -> worker.processHandler(DirectPool.TYPE, List.of(DaskPeer.PYTHON, script.toString())));
            figures.add("process handler", runs.apply(direct.work));
        }
    }
}
