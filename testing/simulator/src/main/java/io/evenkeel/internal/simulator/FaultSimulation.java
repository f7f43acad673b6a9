package io.evenkeel.internal.simulator;

import io.evenkeel.internal.consensus.Split;
import io.evenkeel.internal.consensus.StepRules;
import io.evenkeel.internal.consensus.graph.Topology;
import io.evenkeel.internal.gateway.GatewaySettings;
import io.evenkeel.internal.guarantees.NoIdleWait;
import io.evenkeel.internal.guarantees.Progress;
import io.evenkeel.internal.guarantees.Violation;
import io.evenkeel.internal.jobs.Devices;
import io.evenkeel.internal.jobs.States;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.messaging.TopicSetup;
import io.evenkeel.internal.scheduling.Source;
import io.evenkeel.internal.scheduling.ledger.LedgerLimits;
import io.evenkeel.internal.scheduling.placement.JobSettings;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.scheduling.step.Interval;
import io.evenkeel.internal.scheduling.step.StepSettings;
import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.internal.schemas.QueueEntry;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.internal.schemas.StepRecord;
import io.evenkeel.internal.schemas.StepState;
import io.evenkeel.placement.Placement;
import io.evenkeel.schemas.Action;
import io.evenkeel.schemas.Job;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Random;
import java.util.TreeMap;

/**
 * One seeded run of a pool in virtual time. A random pool is given random jobs during a minute of random faults, the
 * storm. The faults then stop, and the pool must finish every job. The guarantees are checked on every record and every
 * start, and a broken one is thrown as a {@link Violation}.
 */
public final class FaultSimulation {
    private static final long STORM_MS = 60_000;
    /** A pool of one node may have to run every job in turn. */
    private static final long HEALING_LIMIT_MS = 60 * 60_000;
    /** Longer than the last fault and a lease after it. */
    private static final long SETTLING_MS = 40_000;
    /** The scheduler's longest pause, and as much again for records to arrive. */
    private static final long QUIET_LIMIT_MS = 2000;

    private static final int CALM_JOBS = 30;

    private static final int MEMORY_MB = 1000;

    /** Enough to remember every job, and too little for all their output and replies. */
    private static final long GATEWAY_MEMORY = 896 << 10;

    /** The counts of a run that broke no guarantee. */
    public record Summary(long jobs, long records, long attempts, long recalls, long faults) {
        public Summary plus(Summary other) {
            return new Summary(
                    jobs + other.jobs,
                    records + other.records,
                    attempts + other.attempts,
                    recalls + other.recalls,
                    faults + other.faults);
        }
    }

    private final Random random;
    private final VirtualPool pool;
    private final Map<String, ExecutorInfo> fleet = new TreeMap<>();
    private final RandomJobs jobs;
    private final FeedOperator operator;
    private final ScheduleOperator schedules;
    private int faults;

    private FaultSimulation(long seed) {
        random = new Random(StepRules.deriveSeed(seed, 1));
        Topology topology =
                pick(List.of(new Topology.DeBruijn(), new Topology.DeBruijn(), new Topology.Seeded(seed, 3)));
        StepSettings steps = StepSettings.DEFAULT
                .withConsensus(topology, pick(List.of(Split.values())), seed)
                .withTiming(
                        random.nextInt(4) == 0 ? Interval.every(Duration.ofSeconds(1)) : Interval.AUTO,
                        Duration.ofSeconds(random.nextInt(2, 11)));

        JobSettings held =
                new JobSettings(LedgerLimits.DEFAULT.withMemory(GATEWAY_MEMORY), Map.of(), Placement.LEAST_FILLED);
        pool = new VirtualPool(
                new GatewaySettings(
                        Source.JOBS,
                        steps,
                        held,
                        TopicSetup.DEFAULT,
                        GatewaySettings.DEFAULT_LEASE,
                        Optional.empty(),
                        List.of()),
                seed);
        operator = new FeedOperator(pool);
        schedules = new ScheduleOperator(pool, random);
        if (random.nextBoolean()) {
            // Only gateways whose clocks are close compete for the same times of a schedule.
            pool.setClockSkew(10_000);
        }
        boolean shares = random.nextBoolean();
        jobs = new RandomJobs(random, pool, shares);
        for (int index = random.nextInt(6); index >= 0; index--) {
            // The first node can run every job, so that all must finish.
            boolean current = (shares && index == 0) || random.nextInt(5) > 0;
            Map<String, Integer> units =
                    index == 0 ? RandomJobs.UNITS : current && index % 3 == 1 ? Map.of(Devices.GPU, 1) : Map.of();
            fleet.put(
                    "n" + index,
                    ExecutorInfo.newBuilder()
                            .setCores(index == 0 ? RandomJobs.MAX_CORES : random.nextInt(1, RandomJobs.MAX_CORES))
                            .setSpeed(pick(List.of(0.5, 1.0, 2.0)))
                            .setMemoryMb(MEMORY_MB)
                            .setLabels(index % 2 == 0 ? Map.of("even", "true") : Map.of())
                            .setTypes(List.of("sleep"))
                            .setRecalls(current)
                            .setPipelines(current)
                            .setRuns(current && index != 4)
                            .setHost(current ? "host" + index : null)
                            .setResources(shares ? units : Map.of())
                            .setFeeds(index % 2 == 0)
                            .setLimits(current && index == 2 ? Map.of("sleep", 2) : Map.of())
                            .build());
        }
    }

    /**
     * Runs the simulation for a seed. The same seed gives the same run, and any failure names the seed. If {@code seed
     * mod 4} is 1 it runs a {@link DirectSimulation}, if it is 3 a {@link ConsumerSimulation}, and otherwise this
     * class's simulation of jobs.
     */
    public static Summary run(long seed) {
        try {
            return switch (Math.floorMod(seed, 4)) {
                case 1 -> new DirectSimulation(seed).run();
                case 3 -> new ConsumerSimulation(seed).run();
                default -> new FaultSimulation(seed).run();
            };
        } catch (Violation | RuntimeException e) {
            throw new AssertionError(
                    "seed %d: %s (replay it with: evenkeel simulate-faults --seed %d --seeds 1)"
                            .formatted(seed, e instanceof Violation ? e.getMessage() : e, seed),
                    e);
        }
    }

    private Summary run() {
        pool.disturbNetwork(random.nextDouble(0.6), random.nextDouble(0.1), random.nextDouble(0.005));
        while (pool.now() < STORM_MS) {
            if (pool.now() == 0 || random.nextInt(8) == 0) {
                restartTheDead();
                jobs.submitHeldBack();
            }
            if (random.nextBoolean()) {
                jobs.submit(1);
            }
            if (random.nextInt(5) == 0) {
                strike();
            }
            if (random.nextInt(12) == 0) {
                schedules.sendRandomRequest();
            }
            pool.run(random.nextInt(1000));
        }
        heal();
        return new Summary(jobs.count(), 0, count(Action.START), count(Action.RECALL), faults);
    }

    private long count(Action action) {
        return pool.assignments().stream()
                .filter(assignment -> assignment.getAction() == action)
                .count();
    }

    private void heal() {
        pool.disturbNetwork(0, 0, 0);
        pool.setQuota(Long.MAX_VALUE);
        fleet.keySet().forEach(id -> pool.request(RequestKind.RESUME, id));
        RandomJobs.QUEUES.forEach(queue -> pool.change(new QueueEntry(queue, false, null, 0, 0, 0.0)));
        operator.setPaused(false);
        Progress progress = pool.auditor().progress();
        long end = pool.now() + HEALING_LIMIT_MS;
        jobs.submitHeldBack();
        restartTheDead();
        schedules.finish();
        settle(end);
        jobs.submit(CALM_JOBS);
        jobs.submitRun();
        jobs.submitHeldBack();
        NoIdleWait noIdleWait = new NoIdleWait(
                QUIET_LIMIT_MS + pool.settings().steps().interval().millis());
        while (!pool.runUntil(progress::allEnded, 100) && pool.now() < end) {
            PoolState state = pool.elected().orElseThrow().state();
            StepRecord step = state.steps().findFirst().orElseThrow();
            noIdleWait.observe(
                    IdleCores.matches(state, pool.nodes()),
                    step.getStep(),
                    step.getState() == StepState.OPEN ? OptionalLong.empty() : OptionalLong.of(step.getDurationMs()),
                    pool.now());
        }
        if (progress.allEnded()) {
            new IsolationTrial(pool).run();
            pool.runUntil(progress::allEnded, HEALING_LIMIT_MS);
        }
        if (progress.allEnded() && random.nextInt(4) == 0) {
            operator.seekBack();
            pool.runUntil(progress::allEnded, HEALING_LIMIT_MS);
        }
        // A gateway that starts now knows only what is in Kafka.
        VirtualGateway witness = pool.startGateway();
        pool.runUntil(witness::isCaughtUp, HEALING_LIMIT_MS);
        pool.auditor()
                .noLoss()
                .checkHeld(id -> witness.state()
                        .jobs()
                        .get(id)
                        .filter(job -> !States.isFinal(job.state()))
                        .isPresent());
        progress.check();
        pool.auditor().queues().usage().check();
        if (witness.state().jobs().backlog().tasks() > 0) {
            throw new Violation("No loss", "the ledger would run a job again whose result is published");
        }
    }

    /** Returns once the faults have run their course, and every node has been let back into the steps. */
    private void settle(long end) {
        for (long calmAt = pool.now() + SETTLING_MS;
                pool.now() < end && (pool.now() < calmAt || !allTookPartInLastStep());
                pool.run(5000)) {
            restartTheDead();
            pool.request(RequestKind.STEP, "");
        }
    }

    private boolean allTookPartInLastStep() {
        return pool.elected()
                .flatMap(gateway -> gateway.state()
                        .steps()
                        .filter(step -> step.getState() != StepState.OPEN)
                        .findFirst())
                .filter(step -> step.getFinished() == fleet.size())
                .isPresent();
    }

    private void restartTheDead() {
        ProcessFaults.restartTheDead(pool, fleet);
    }

    private void strike() {
        faults++;
        long length = pick(List.of(300L, 2000L, 5000L, 12_000L, 25_000L));
        Optional<VirtualNode> node = pool.nodes().isEmpty() ? Optional.empty() : Optional.of(pick(pool.nodes()));
        Optional<Job> job = jobs.any();
        List<Runnable> choices = new ArrayList<>(ProcessFaults.of(pool, random, length));
        choices.addAll(List.of(
                () -> node.ifPresent(victim -> victim.breakFor(length)),
                () -> node.ifPresent(victim -> victim.mute(length)),
                () -> node.ifPresent(victim -> victim.takeHandlerDown(length)),
                () -> pool.kafka().feed.loseLeader(random.nextInt(VirtualKafka.PARTITIONS), length),
                () -> pool.kafka().loseLeaderOfReplies(length),
                () -> operator.setPaused(random.nextBoolean()),
                operator::skipNewest,
                () -> jobs.submit(15),
                pool::loseReports,
                this::changeAQueue,
                this::changeAQueue,
                () -> pool.setQuota(1_000_000),
                jobs::submitBulky,
                jobs::submitRun,
                jobs::submitRun,
                () -> pool.write(
                        pick(List.of(Topic.JOBS, Topic.REPORTS, Topic.REQUESTS, Topic.ALLOCATIONS)),
                        new byte[] {-61, 1, 7}),
                () -> job.ifPresent(pool::submit),
                () -> job.ifPresent(this::cancel)));
        pick(choices).run();
    }

    private void changeAQueue() {
        pool.change(new QueueEntry(
                pick(RandomJobs.QUEUES),
                random.nextInt(4) == 0,
                random.nextInt(4),
                pick(List.of(0, 1, 3)),
                pick(List.of(0, 2, 9)),
                pick(List.of(0.0, 0.5, 3.0))));
    }

    private void cancel(Job job) {
        if (pool.auditor().noLoss().outstanding().contains(job.getId())) {
            pool.auditor().progress().expect(job.getId(), "cancelled");
        }
        pool.request(RequestKind.CANCEL, job.getId());
    }

    private <T> T pick(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }
}
