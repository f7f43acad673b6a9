package io.evenkeel.internal.benchmarks;

import io.evenkeel.executor.Attempt;
import io.evenkeel.executor.Completion;
import io.evenkeel.executor.JobHandler;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.text.Columns;
import io.evenkeel.schemas.Job;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.UnaryOperator;
import org.apache.kafka.clients.admin.Admin;

/** Pools of 2-core workers under a standing backlog of 250 ms jobs that give no cost. */
final class BusyPoolBenchmark {
    private static final int CORES = 2;
    private static final long JOB_MS = 250;

    private static final Duration WARM_UP = Duration.ofSeconds(15);

    private BusyPoolBenchmark() {}

    /** What 32 nodes write in a minute, by topic, as it would add up in a day if nothing were deleted. */
    static Columns disk(SharedBroker broker) throws InterruptedException {
        Connection pool = broker.newPool();
        try (Admin admin = pool.admin();
                JobPool running = new JobPool(
                        pool,
                        UnaryOperator.identity(),
                        Collections.nCopies(32, CORES),
                        JobHandler.of("sleep", BusyPoolBenchmark::sleep))) {
            submit(pool, 10_000);
            Thread.sleep(WARM_UP.toMillis());
            long backlog = running.view().state().jobs().backlog().tasks();
            Map<String, Long> before = sizes(admin);
            long firstStep =
                    running.view().state().steps().findFirst().orElseThrow().getStep();
            long start = Monotonic.now();
            long jobs = 0;
            while (Monotonic.now() - start < 60_000) {
                int missing = (int) Math.max(
                        0, backlog - running.view().state().jobs().backlog().tasks());
                submit(pool, missing);
                jobs += missing;
                Thread.sleep(1000);
            }
            double perDay = 86_400_000.0 / (Monotonic.now() - start);
            Columns table = new Columns("", "a day");
            table.add(
                    "steps",
                    Math.round(perDay
                            * (running.view()
                                            .state()
                                            .steps()
                                            .findFirst()
                                            .orElseThrow()
                                            .getStep()
                                    - firstStep)));
            table.add("jobs", Math.round(perDay * jobs));
            sizes(admin)
                    .forEach((topic, bytes) -> table.add(
                            topic + ", MiB",
                            Math.round(perDay * (bytes - before.getOrDefault(topic, 0L)) / (1 << 20))));
            return table;
        }
    }

    /** The run times are exponential. */
    private static void submit(Connection pool, int jobs) {
        SharedBroker.produce(
                pool,
                SharedBroker.jobs(jobs, 0)
                        .map(job -> Job.newBuilder(job)
                                .setArgs(List.of(String.valueOf(Math.round(
                                        JOB_MS * ThreadLocalRandom.current().nextExponential()))))
                                .build()));
    }

    private static Completion sleep(Attempt attempt) throws InterruptedException {
        Thread.sleep(Long.parseLong(attempt.job().getArgs().get(0)));
        return Completion.succeeded();
    }

    private static Map<String, Long> sizes(Admin admin) {
        Map<String, Long> bytes = new TreeMap<>();
        List<Integer> brokers = Connection.await(admin.describeCluster().nodes()).stream()
                .map(broker -> broker.id())
                .toList();
        Connection.await(admin.describeLogDirs(brokers).allDescriptions()).values().stream()
                .flatMap(directories -> directories.values().stream())
                .forEach(directory -> directory
                        .replicaInfos()
                        .forEach((partition, replica) -> bytes.merge(partition.topic(), replica.size(), Long::sum)));
        return bytes;
    }
}
