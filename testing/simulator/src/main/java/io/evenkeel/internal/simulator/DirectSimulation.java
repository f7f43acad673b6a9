package io.evenkeel.internal.simulator;

import io.evenkeel.internal.consensus.StepRules;
import io.evenkeel.internal.gateway.GatewaySettings;
import io.evenkeel.internal.guarantees.CountedOnce;
import io.evenkeel.internal.guarantees.StartRate;
import io.evenkeel.internal.guarantees.Violation;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.scheduling.Source;
import io.evenkeel.internal.scheduling.step.StepSettings;
import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.internal.schemas.FeedPlaces;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.LeaseEntry;
import io.evenkeel.internal.schemas.Position;
import io.evenkeel.internal.schemas.Request;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.schemas.Job;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;

/**
 * One seeded run of a direct feed, together with a few jobs. Records arrive in bursts during a period of random faults,
 * the storm. When the faults have stopped, each record must get exactly one outcome. The run then tries one scenario
 * without random faults, such as a stuck key or a seek, and last checks the usage counts.
 */
final class DirectSimulation {
    private static final long STORM_MS = 40_000;
    private static final long LIMIT_MS = 30 * 60_000;
    /** Longer than any fault, and than all the attempts at a record. */
    private static final long CALMING_MS = 30_000;

    private static final int KEYS = 30;
    private static final double RATE = 40;

    /** The number of records written behind a stuck one under its key. It is many times what a node can hold. */
    private static final int FLOOD = 400;

    /** Long enough for every holder's report to have come, and to have been committed. */
    private static final long REPORTED_MS = 3000;

    /** How the feed of a run is set up. */
    private enum Variant {
        PLAIN,
        UNORDERED,
        BECOMES_ORDERED,
        SHARES_ITS_GROUP,
        HAS_A_RATE
    }

    private final Random random;
    private final VirtualPool pool;
    private final VirtualDirectFeed feed;
    private final Variant variant;
    private final Map<String, ExecutorInfo> fleet = new TreeMap<>();
    private FeedSpec spec;
    private int records;
    private int jobs;
    private int faults;

    DirectSimulation(long seed) {
        random = new Random(StepRules.deriveSeed(seed, 1));
        pool = new VirtualPool(GatewaySettings.of(Source.JOBS, StepSettings.DEFAULT), seed);
        feed = pool.direct();
        variant = pick(List.of(Variant.values()));
        for (int index = random.nextInt(4); index >= 0; index--) {
            fleet.put(
                    "n" + index,
                    ExecutorInfo.newBuilder()
                            .setCores(random.nextInt(2, 7))
                            .setSpeed(pick(List.of(0.5, 1.0, 2.0)))
                            .setMemoryMb(1000)
                            .setTypes(List.of("sleep"))
                            .setRecalls(true)
                            .setLimits(index == 2 ? Map.of("sleep", 2) : Map.of())
                            .setDirect(index == 0 || random.nextInt(6) > 0)
                            .build());
        }
        spec = VirtualDirectFeed.describe()
                .setOrdered(variant != Variant.UNORDERED && variant != Variant.BECOMES_ORDERED)
                .setRate(variant == Variant.HAS_A_RATE ? RATE : 0)
                .build();
        feed.declare(spec);
        if (variant == Variant.HAS_A_RATE) {
            feed.checkRate(new StartRate("the feed", RATE, RATE / 20 + fleet.size()));
        }
    }

    FaultSimulation.Summary run() {
        pool.disturbNetwork(random.nextDouble(0.6), random.nextDouble(0.1), random.nextDouble(0.005));
        while (pool.now() < STORM_MS) {
            if (pool.now() == 0 || random.nextInt(8) == 0) {
                ProcessFaults.restartTheDead(pool, fleet);
            }
            write(random.nextInt(8) == 0 ? 60 : random.nextInt(4));
            if (random.nextInt(5) == 0) {
                strike();
            }
            feed.runPlainConsumer();
            pool.run(random.nextInt(1000));
        }
        pool.disturbNetwork(0, 0, 0);
        fleet.keySet().forEach(id -> pool.request(RequestKind.RESUME, id));
        pool.request(RequestKind.RESUME_FEED, VirtualDirectFeed.NAME);
        feed.nextPlain = Set.of();
        finishAll();
        this.<Runnable>pick(List.of(
                        this::blockOneKey, this::killNodes, this::seekBack, this::remakeTopic, this::takeHandlersDown))
                .run();
        finishAll();
        pool.auditor().progress().check();
        checkUsage();
        return new FaultSimulation.Summary(jobs, records, feed.attempts(), 0, faults);
    }

    private void write(int count) {
        for (int index = 0; index < count; index++) {
            write(
                    random.nextInt(10) == 0
                            ? Optional.empty()
                            : Optional.of("k" + random.nextInt(random.nextBoolean() ? KEYS : 3)),
                    random.nextInt(30) == 0 ? 3000 : random.nextInt(200),
                    random.nextInt(15) == 0 ? random.nextInt(4) : 0);
        }
    }

    private Position write(Optional<String> key, long millis, int failures) {
        records++;
        Position place = feed.write(key, millis, failures);
        if (random.nextInt(10) == 0) {
            feed.topic.append(place.getPartition(), Optional.empty(), -1);
        }
        return place;
    }

    private void strike() {
        faults++;
        long length = pick(List.of(300L, 2000L, 5000L, 12_000L, 25_000L));
        List<Runnable> choices = new ArrayList<>(ProcessFaults.of(pool, random, length));
        choices.addAll(List.of(
                () -> feed.topic.loseLeader(random.nextInt(VirtualKafka.PARTITIONS), length),
                () -> pool.request(
                        random.nextBoolean() ? RequestKind.PAUSE_FEED : RequestKind.RESUME_FEED,
                        VirtualDirectFeed.NAME),
                () -> skip(write(Optional.of("k0"), 2000, 1)),
                () -> pool.nodes().stream()
                        .filter(node -> random.nextBoolean())
                        .forEach(node -> node.takeHandlerDown(length)),
                this::submitJobs,
                this::submitJobs,
                this::applyVariantChange,
                this::applyVariantChange,
                this::applyVariantChange));
        pick(choices).run();
    }

    private void applyVariantChange() {
        if (variant == Variant.BECOMES_ORDERED) {
            spec = FeedSpec.newBuilder(spec).setOrdered(true).build();
            feed.declare(spec);
        } else if (variant == Variant.SHARES_ITS_GROUP) {
            feed.reassignAtRandom(random);
        }
    }

    private void submitJobs() {
        for (int count = 0; count < 4; count++) {
            Job job = Job.newBuilder()
                    .setId("job" + jobs++)
                    .setType("sleep")
                    .setCost(random.nextInt(100, 3000))
                    .setCores(random.nextInt(1, 3))
                    .setMaxAttempts(JobRules.MAX_ATTEMPTS)
                    .build();
            pool.submit(job);
            pool.auditor().progress().expect(job.getId(), "succeeded");
        }
    }

    /** Returns once every record has its outcome, and the group's offsets have reached the ends. */
    private void finishAll() {
        await(() -> feed.outcomes().outstanding().isEmpty()
                && pool.auditor().progress().allEnded()
                && feed.isCommitted());
        feed.outcomes().checkAllWritten();
        if (!feed.isCommitted()) {
            throw new Violation("Progress", "the group's offsets stay at " + feed.groupOffsets);
        }
    }

    private void await(BooleanSupplier condition) {
        for (long end = pool.now() + LIMIT_MS; pool.now() < end && !condition.getAsBoolean(); pool.run(500)) {
            ProcessFaults.restartTheDead(pool, fleet);
        }
    }

    /**
     * Checks that no record so far was counted twice in the queue's usage. It then writes more records and kills only
     * the gateway, after which each of those records must be counted exactly once.
     */
    private void checkUsage() {
        CountedOnce usage = pool.auditor().queues().usage();
        String queue = spec.getTemplate().getQueue();
        pool.run(REPORTED_MS);
        usage.ended(queue, new CountedOnce.Amount(0, 0), feed.ended());
        usage.check();
        long before = usage.total(queue).tasks();
        IntStream.range(0, KEYS).forEach(key -> write(Optional.of("k" + key), 50, 0));
        pool.run(random.nextInt(1500));
        pool.elected().ifPresent(VirtualGateway::kill);
        finishAll();
        await(() -> usage.total(queue).tasks() >= before + KEYS);
        pool.run(REPORTED_MS);
        if (usage.total(queue).tasks() != before + KEYS) {
            throw new Violation(
                    "Counted once",
                    "%d records count as %d".formatted(KEYS, usage.total(queue).tasks() - before));
        }
    }

    private void blockOneKey() {
        Position stuck = write(Optional.of("stuck"), VirtualDirectFeed.FOR_EVER, 0);
        IntStream.range(0, FLOOD).forEach(unused -> write(Optional.of("stuck"), 0, 0));
        Set<String> behind = Set.copyOf(feed.outcomes().outstanding());
        write(KEYS * 2);
        await(() -> behind.containsAll(feed.outcomes().outstanding()));
        if (!behind.containsAll(feed.outcomes().outstanding())) {
            throw new Violation("Isolation", "a stuck key holds up others");
        }
        skip(stuck);
    }

    /** All handlers are down for longer than a record's attempts would last. Then only the first node's comes back. */
    private void takeHandlersDown() {
        pool.run(CALMING_MS);
        ProcessFaults.restartTheDead(pool, fleet);
        pool.run(CALMING_MS);
        long givenUp = feed.givenUp();
        pool.nodes().forEach(node -> node.takeHandlerDown(node.id().equals("n0") ? CALMING_MS : 2 * LIMIT_MS));
        IntStream.range(0, KEYS).forEach(key -> write(Optional.of("k" + key), 50, 0));
        await(() -> feed.outcomes().outstanding().isEmpty());
        if (!feed.outcomes().outstanding().isEmpty() || feed.givenUp() > givenUp) {
            throw new Violation("Isolation", "handlers that were down have held up records, or used up their attempts");
        }
    }

    private void killNodes() {
        write(KEYS);
        write(Optional.of("k1"), VirtualDirectFeed.LETHAL, 0);
        write(KEYS);
    }

    private void seekBack() {
        feed.expectAllAgain();
        request(
                RequestKind.SEEK_FEED,
                IntStream.range(0, VirtualKafka.PARTITIONS)
                        .mapToObj(partition -> new Position(partition, 0L))
                        .toList());
    }

    /**
     * Deletes the topic and creates it again. New records are written only after the nodes have noticed, at their next
     * fetch, that the old ones are gone.
     */
    private void remakeTopic() {
        int generation = generation();
        feed.topic.remake();
        feed.groupOffsets.clear();
        feed.expectAllAgain();
        await(() -> generation() > generation);
        write(KEYS);
    }

    private void skip(Position record) {
        request(RequestKind.SKIP_RECORD, List.of(record));
    }

    private void request(RequestKind kind, List<Position> places) {
        pool.kafka()
                .append(
                        Topic.REQUESTS,
                        "",
                        new Request(
                                kind,
                                VirtualDirectFeed.NAME,
                                null,
                                0L,
                                new FeedPlaces(generation(), places),
                                null,
                                null));
    }

    private int generation() {
        return pool.gateways().stream()
                .mapToInt(gateway -> gateway.state().leases(VirtualDirectFeed.NAME).stream()
                        .mapToInt(LeaseEntry::getGeneration)
                        .sum())
                .max()
                .orElse(0);
    }

    private <T> T pick(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }
}
