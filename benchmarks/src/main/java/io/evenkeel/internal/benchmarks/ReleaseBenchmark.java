package io.evenkeel.internal.benchmarks;

import io.evenkeel.client.JobClient;
import io.evenkeel.internal.embedded.Lifetime;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.internal.text.Columns;
import io.evenkeel.schemas.Job;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.IntToDoubleFunction;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** The same jobs through 0.2.0 and through this build. Each pool is a process of its own, on one broker. */
final class ReleaseBenchmark {
    private static final int SINGLE_JOBS = 100;
    private static final int LINKS = 200;
    private static final int KEYED_JOBS = 500;
    private static final int EMPTY_JOBS = Batch.scaled(30_000);
    private static final Duration SETTLING = Duration.ofSeconds(5);

    /** Pauses a process for 200 ms in every 220. */
    private static final String PAUSER = "while kill -STOP $0; do sleep 0.2; kill -CONT $0; sleep 0.02; done";

    private record Side(Release release, Connection pool, ChildProcess process, EvenkeelPeer peer) {}

    private final Figures figures = new Figures();
    private final List<Side> sides = new ArrayList<>();
    private final Lifetime lifetime;

    private ReleaseBenchmark(Lifetime lifetime) {
        this.lifetime = lifetime;
    }

    static Columns run(SharedBroker broker, List<String> names) {
        try (Lifetime lifetime = new Lifetime()) {
            ReleaseBenchmark benchmark = new ReleaseBenchmark(lifetime);
            // The broker is warm for both.
            try (Lifetime first = new Lifetime()) {
                new EvenkeelPeer(first, broker.newPool()).warmUp();
            }
            Map<Side, List<Double>> latencies = new LinkedHashMap<>();
            Map<Side, List<Double>> rates = new LinkedHashMap<>();
            for (Release release : List.of(Release.LAST, Release.CURRENT)) {
                Side side = benchmark.start(release, broker.newPool());
                latencies.put(side, Figures.repeat(run -> oneJob(side)));
                rates.put(side, Figures.repeat(run -> rate(side)));
                warmUp(side);
            }
            benchmark.add("one job, at first", "ms", latencies);
            benchmark.add("empty jobs, at first", "a second", rates);
            return benchmark.figures.of(benchmark.parts(), names);
        }
    }

    private Map<String, Runnable> parts() {
        Map<String, Runnable> parts = new LinkedHashMap<>();
        parts.put("latency", () -> {
            compare("one job", "ms", (side, run) -> oneJob(side));
            compare("one link of a chain", "ms", (side, run) -> link(side));
        });
        parts.put("rate", () -> compare("empty jobs", "a second", (side, run) -> rate(side)));
        parts.put(
                "key",
                () -> compare(
                        "empty jobs of one key",
                        "a second",
                        (side, run) -> 1000
                                * KEYED_JOBS
                                / side.peer().millis(Batch.uniform(KEYED_JOBS, 0), job -> job.setOrderKey("key"))));
        parts.put(
                "efficiency",
                () -> IntStream.of(5, 20)
                        .forEach(millis -> compare(
                                "efficiency at " + millis + " ms",
                                "%",
                                (side, run) -> 100
                                        / overBound(
                                                side, Batch.uniform(Peer.TOTAL_CORES * 2000 / millis, millis), run))));
        parts.put(
                "batch",
                () -> compare(
                        "skewed batch",
                        "over its bound",
                        (side, run) -> overBound(side, Batch.skewed(run, Batch.SKEWED_JOBS, 125), run)));
        parts.put(
                "workflow",
                () -> compare(
                        "workflow",
                        "over its bound",
                        (side, run) -> overBound(side, Batch.workflow(run, 200, 125), run)));
        parts.put("paused", () -> sides.forEach(this::besidePausedNode));
        parts.put("killed", this::killedNode);
        return parts;
    }

    private Side start(Release release, Connection pool) {
        ChildProcess process = release.start(lifetime, List.of(), "pool", pool);
        Release.awaitNodes(process, Peer.CORES.size());
        Side side = new Side(
                release,
                pool,
                process,
                new EvenkeelPeer(
                        lifetime,
                        pool,
                        times -> Collections.nCopies(times.size(), 0L),
                        JobClient.at(process.address())));
        sides.add(side);
        return side;
    }

    /** The other process's compiler cannot be watched from here, so this takes a fixed time. */
    private static void warmUp(Side side) {
        for (long end = Monotonic.now() + 1000L * Integer.getInteger("warm-up", 150) / 3; Monotonic.now() < end; ) {
            rate(side);
            oneJob(side);
            link(side);
        }
    }

    /** The sides take turns. */
    private void compare(String work, String unit, ToDoubleBiFunction<Side, Integer> measurement) {
        Map<Side, List<Double>> runs = new LinkedHashMap<>();
        for (int run = 1; run <= Figures.RUNS; run++) {
            for (Side side : sides) {
                runs.computeIfAbsent(side, unused -> new ArrayList<>()).add(measurement.applyAsDouble(side, run));
            }
        }
        add(work, unit, runs);
    }

    private void add(String work, String unit, Map<Side, List<Double>> runs) {
        figures.begin(work, unit);
        runs.forEach((side, values) -> figures.add(side.release().name(), values));
    }

    private static double oneJob(Side side) {
        return SharedBroker.median(DoubleStream.generate(() -> side.peer().millis(Batch.uniform(1, 0)))
                .limit(SINGLE_JOBS)
                .boxed()
                .toList());
    }

    private static double link(Side side) {
        return side.peer().millis(Batch.chain(LINKS), job -> job.setRequires(Map.of("healthy", "true"))) / LINKS;
    }

    private static double rate(Side side) {
        return 1000.0 * EMPTY_JOBS / side.peer().time(Batch.uniform(EMPTY_JOBS, 0));
    }

    /** Each run is a kind of its own, so none gains from what was learned before. */
    private static double overBound(Side side, Batch batch, int run) {
        return side.peer().time(batch.ofKind(batch.kind() + "-" + run)) / batch.bound();
    }

    private void besidePausedNode(Side side) {
        int links = side.release().equals(Release.LAST) ? LINKS / 20 : LINKS;
        IntToDoubleFunction rate = run -> 1000.0
                * links
                / side.peer().millis(Batch.chain(links), job -> job.setRequires(Map.of("healthy", "true")));
        figures.begin("a chain on " + side.release().name(), "links a second");
        try (Lifetime own = new Lifetime()) {
            ChildProcess node = join(own, side, "paused");
            figures.add("all nodes healthy", Figures.repeat(rate));
            ChildProcess pauser = ChildProcess.start(
                    Path.of("benchmarks/target/logs"),
                    "pauser",
                    new ProcessBuilder(
                            "sh", "-c", PAUSER, String.valueOf(node.process().pid())));
            own.<AutoCloseable>start(() -> pauser::kill);
            figures.add("another node paused", Figures.repeat(rate));
        }
        Release.awaitNodes(side.process(), Peer.CORES.size());
    }

    /**
     * Both pools work through a backlog at once, which takes little CPU time. A fifth node joins each, and is killed.
     */
    private void killedNode() {
        Random random = new Random(1);
        for (Side side : sides) {
            SharedBroker.produce(
                    side.pool(),
                    SharedBroker.jobs(30_000, 0)
                            .map(job -> Job.newBuilder(job)
                                    .setType("watched")
                                    .setArgs(List.of(String.valueOf(Math.round(250 * random.nextExponential()))))
                                    .build()));
        }
        compare("the longest idle core after a kill", "ms", (side, run) -> {
            try (Lifetime own = new Lifetime()) {
                ChildProcess victim = join(own, side, "victim" + run);
                int printed = side.process().out().lastIndexOf('\n') + 1;
                victim.kill();
                Batch.sleep(SETTLING.toMillis());
                return side.process()
                        .out()
                        .substring(printed)
                        .lines()
                        .filter(line -> !line.isEmpty())
                        .mapToDouble(Double::parseDouble)
                        .max()
                        .orElseThrow();
            }
        });
    }

    private static ChildProcess join(Lifetime own, Side side, String id) {
        ChildProcess node = side.release().start(own, List.of(), "node", side.pool(), id, 2, 0);
        Release.awaitNodes(side.process(), Peer.CORES.size() + 1);
        Batch.sleep(SETTLING.toMillis() / 2);
        return node;
    }
}
