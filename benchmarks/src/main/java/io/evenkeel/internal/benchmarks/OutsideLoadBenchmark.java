package io.evenkeel.internal.benchmarks;

import io.evenkeel.internal.embedded.Lifetime;
import io.evenkeel.internal.messaging.Clients;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Sender;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.internal.text.Columns;
import io.evenkeel.schemas.JobResult;
import java.nio.file.Path;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;

/**
 * CPU-bound jobs on two nodes of one core, each pinned to a CPU of its own. Three busy loops share the CPU of one. The
 * gateway cannot see them, so where that node says nothing of them in steps, it places by what it knows by itself.
 */
final class OutsideLoadBenchmark {
    private static final int JOB_MS = 40;
    private static final int MEAN_GAP_MS = 200;
    private static final int JOBS = 15;

    private OutsideLoadBenchmark() {}

    static Columns run(SharedBroker broker) {
        Figures figures = new Figures();
        figures.begin("from a job's acceptance to its end", "ms");
        return figures.of(
                Map.of("all", () -> {
                    figures.add("the gateway's own knowledge", measure(broker, 0));
                    figures.add("the agreed workloads", measure(broker, 1));
                }),
                List.of());
    }

    /** Ties between nodes go by their names, so each run is the mean of both ways to name them. */
    private static List<Double> measure(SharedBroker broker, int busyCores) {
        List<Double> first = measure(broker, busyCores, "a", "b");
        List<Double> second = measure(broker, busyCores, "b", "a");
        return Figures.repeat(run -> (first.get(run - 1) + second.get(run - 1)) / 2);
    }

    private static List<Double> measure(SharedBroker broker, int busyCores, String quiet, String loaded) {
        Connection pool = broker.newPool();
        try (Lifetime lifetime = new Lifetime()) {
            ChildProcess gateway = Release.CURRENT.start(lifetime, List.of(), "gateway", pool);
            Release.CURRENT.start(lifetime, List.of("taskset", "-c", "0"), "node", pool, quiet, 1, 0);
            Release.CURRENT.start(lifetime, List.of("taskset", "-c", "1"), "node", pool, loaded, 1, busyCores);
            Release.awaitNodes(gateway, 2);
            for (int loop = 0; loop < 3; loop++) {
                ChildProcess busy = ChildProcess.start(
                        Path.of("benchmarks/target/logs"),
                        "busy",
                        new ProcessBuilder("taskset", "-c", "1", "sh", "-c", "while :; do :; done"));
                lifetime.<AutoCloseable>start(() -> busy::kill);
            }
            Replies results = new Replies(lifetime, pool, Topic.RESULTS.in(pool.pool()));
            Sender sender = new Sender(lifetime.start(Clients::new).own(pool.producer()));
            // The first jobs load the classes of every process.
            IntStream.of(-1, 0).forEach(seed -> meanMillis(pool, sender, results, seed));
            return Figures.repeat(run -> meanMillis(pool, sender, results, run));
        }
    }

    private static double meanMillis(Connection pool, Sender sender, Replies results, int seed) {
        Random random = new Random(seed);
        SharedBroker.jobs(JOBS, 0).forEach(job -> {
            job.setType(PoolProcess.SPIN);
            job.setArgs(List.of(String.valueOf(JOB_MS)));
            sender.send(pool.codecs().record(Topic.JOBS, job.getId(), job));
            Batch.sleep(Math.round(MEAN_GAP_MS * random.nextExponential()));
        });
        LongSummaryStatistics millis = new LongSummaryStatistics();
        results.await(JOBS, record -> {
            JobResult result = pool.codecs().read(Topic.RESULTS, record).orElseThrow();
            millis.accept(result.getEndedAt() - result.getSubmittedAt());
            return record.key();
        });
        return millis.getAverage();
    }
}
