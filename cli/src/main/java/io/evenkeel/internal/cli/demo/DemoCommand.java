package io.evenkeel.internal.cli.demo;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.summingLong;

import io.evenkeel.embedded.EmbeddedPool;
import io.evenkeel.internal.embedded.Lifetime;
import io.evenkeel.internal.files.BadInputException;
import io.evenkeel.internal.gateway.access.GatewayInternals;
import io.evenkeel.internal.gateway.kafka.StepLog;
import io.evenkeel.internal.gateway.kafka.Submissions;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.scheduling.state.JobTable;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.internal.schemas.StepRecord;
import io.evenkeel.internal.schemas.StepState;
import io.evenkeel.internal.text.Columns;
import io.evenkeel.internal.text.Plurals;
import io.evenkeel.messaging.EvenkeelException;
import io.evenkeel.placement.Placement;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobState;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.UUID;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** {@code evenkeel demo}. */
@Command(name = "demo", description = "Run skewed jobs on eight unlike nodes, over an embedded Kafka broker.")
public final class DemoCommand implements Runnable {
    private static final List<Integer> CORES = List.of(2, 2, 4, 4, 8, 8, 16, 32);
    private static final List<Double> BATCH_SHARES = List.of(0.3, 0.5, 0.7);
    private static final Duration HORIZON = Duration.ofSeconds(3);
    private static final Duration TIMEOUT = Duration.ofMinutes(2);

    @Spec
    private CommandSpec spec;

    private final Random random = new Random(1);

    @Override
    public void run() {
        try (Lifetime lifetime = new Lifetime()) {
            spec.commandLine().getErr().println("Starting Kafka, a gateway and " + CORES.size() + " nodes...");
            EmbeddedPool.Builder builder = EmbeddedPool.builder()
                    .gateway(gateway ->
                            gateway.interval(Duration.ZERO).horizon(HORIZON).placement(Placement.LEAST_FILLED));
            IntStream.range(0, CORES.size())
                    .forEach(index -> builder.worker(node(index), worker -> worker.cores(CORES.get(index))));
            EmbeddedPool pool =
                    lifetime.start(() -> BadInputException.checking("", builder::start), EmbeddedPool::stopped);
            GatewayInternals gateway = (GatewayInternals) pool.gateway();
            BATCH_SHARES.forEach(share -> runBatch(batch(share), new Connection(pool.pool()), gateway, lifetime));
        }
    }

    /** Each job arrives at a node that is picked at random, as a consumer group would deal it. */
    private List<Job> batch(double shareOfCapacity) {
        List<Job> jobs = new ArrayList<>();
        double left = shareOfCapacity * CORES.stream().mapToInt(cores -> cores).sum() * HORIZON.toMillis();
        while (left > 0) {
            long cost = (long) (100 / Math.sqrt(random.nextDouble(0.01, 1)));
            jobs.add(Job.newBuilder()
                    .setId(UUID.randomUUID().toString())
                    .setType("sleep")
                    .setCost(cost)
                    .setOrigin(node(random.nextInt(CORES.size())))
                    .build());
            left -= cost;
        }
        return jobs;
    }

    private void runBatch(List<Job> jobs, Connection connection, GatewayInternals gateway, Lifetime lifetime) {
        JobTable table = gateway.view().state().jobs();
        new Submissions(connection, gateway.view(), gateway.backend().writer()).submit(jobs);
        lifetime.awaitTrue(
                "the jobs to be taken in", TIMEOUT, () -> table.backlog().tasks() == jobs.size());
        long start = Monotonic.now();
        StepRecord step = step(gateway, lifetime);
        PrintWriter out = spec.commandLine().getOut();
        out.printf(
                "%nStep %d: %s; level %s, agreed in %d rounds and %d ms%n",
                step.getStep(),
                Plurals.count(jobs.size(), "job"),
                Columns.percent((double) step.getLevel() / step.getResolution()),
                step.getRounds(),
                step.getDurationMs());
        Bars.print(List.copyOf(StepLog.read(connection, step).allocations().values()), out);
        lifetime.awaitTrue("the jobs to end", TIMEOUT, () -> {
            // On a very busy machine a node gives back what has waited too long.
            if (table.stages().containsKey(new JobTable.Stage("default", JobState.QUEUED))) {
                step(gateway, lifetime);
            }
            return table.backlog().tasks() == 0;
        });
        long succeeded = jobs.stream()
                .filter(job -> table.get(job.getId()).orElseThrow().state() == JobState.SUCCEEDED)
                .count();
        out.printf(
                Locale.ROOT,
                "%d of %d jobs succeeded in %.1f s. Left where they arrived, they would need at least %.1f s.%n",
                succeeded,
                jobs.size(),
                (Monotonic.now() - start) / 1000.0,
                secondsAtOrigin(jobs));
        if (succeeded < jobs.size()) {
            throw new EvenkeelException("some jobs did not succeed");
        }
    }

    /** Asks for steps until one is agreed. */
    private static StepRecord step(GatewayInternals gateway, Lifetime lifetime) {
        return lifetime.await("a step to be agreed", TIMEOUT, () -> {
            long number = gateway.view()
                            .state()
                            .steps()
                            .findFirst()
                            .map(StepRecord::getStep)
                            .orElse(0L)
                    + 1;
            gateway.backend().writer().request(RequestKind.STEP, "");
            StepRecord step = lifetime.await(
                    "the step",
                    TIMEOUT,
                    () -> gateway.view().state().step(number).filter(record -> record.getState() != StepState.OPEN));
            return Optional.of(step).filter(record -> record.getState() == StepState.AGREED);
        });
    }

    private static double secondsAtOrigin(List<Job> jobs) {
        Map<String, Long> work =
                jobs.stream().collect(groupingBy(job -> job.getOrigin().orElseThrow(), summingLong(Job::getCost)));
        return IntStream.range(0, CORES.size())
                .mapToDouble(index -> work.getOrDefault(node(index), 0L) / 1000.0 / CORES.get(index))
                .max()
                .orElseThrow();
    }

    private static String node(int index) {
        return "node-" + (index + 1);
    }
}
