package io.evenkeel.internal.simulator;

import io.evenkeel.internal.consensus.StepRules;
import io.evenkeel.internal.gateway.GatewaySettings;
import io.evenkeel.internal.guarantees.Violation;
import io.evenkeel.internal.scheduling.Source;
import io.evenkeel.internal.scheduling.step.StepSettings;
import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.internal.schemas.Position;
import io.evenkeel.internal.schemas.RequestKind;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * One seeded run of a feed that {@linkplain VirtualPollLoop poll loops} consume during a period of random faults, the
 * storm. When the faults have stopped, every record must be finished and committed. In half of the runs a consumer then
 * seeks the group back to the start, and every record must be finished again.
 */
final class ConsumerSimulation {
    private static final long STORM_MS = 40_000;
    private static final long LIMIT_MS = 30 * 60_000;
    private static final int KEYS = 30;

    private final Random random;
    private final VirtualPool pool;
    private final VirtualDirectFeed feed;
    private final boolean sharesItsGroup;
    private final Map<String, ExecutorInfo> fleet = new TreeMap<>();
    private int records;
    private int faults;

    ConsumerSimulation(long seed) {
        random = new Random(StepRules.deriveSeed(seed, 1));
        pool = new VirtualPool(GatewaySettings.of(Source.JOBS, StepSettings.DEFAULT), seed);
        feed = pool.direct();
        sharesItsGroup = random.nextInt(3) == 0;
        for (int index = random.nextInt(4); index >= 0; index--) {
            fleet.put(
                    "n" + index,
                    ExecutorInfo.newBuilder()
                            .setCores(random.nextInt(1, 5))
                            .setSpeed(1)
                            .setMemoryMb(0)
                            .setTypes(List.of())
                            .build());
        }
        int order = random.nextInt(6);
        feed.declare(VirtualDirectFeed.describe()
                .setPolled(true)
                .setOrdered(order > 0)
                .setByPartition(order == 1)
                .build());
    }

    FaultSimulation.Summary run() {
        pool.disturbNetwork(random.nextDouble(0.6), random.nextDouble(0.1), random.nextDouble(0.005));
        feed.setStormy(true);
        while (pool.now() < STORM_MS) {
            if (pool.now() == 0 || random.nextInt(8) == 0) {
                ProcessFaults.restartTheDead(pool, fleet);
            }
            IntStream.range(0, random.nextInt(8) == 0 ? 60 : random.nextInt(4)).forEach(unused -> write());
            if (random.nextInt(6) == 0) {
                strike();
            }
            feed.runPlainConsumer();
            pool.run(random.nextInt(1000));
        }
        pool.disturbNetwork(0, 0, 0);
        feed.setStormy(false);
        fleet.keySet().forEach(id -> pool.request(RequestKind.RESUME, id));
        feed.nextPlain = Set.of();
        finishAll();
        if (random.nextBoolean()) {
            seekBack();
        }
        return new FaultSimulation.Summary(0, records, feed.attempts(), 0, faults);
    }

    private void write() {
        records++;
        Position place = feed.write(
                random.nextInt(10) == 0
                        ? Optional.empty()
                        : Optional.of("k" + random.nextInt(random.nextBoolean() ? KEYS : 3)),
                random.nextInt(30) == 0 ? 2000 : random.nextInt(2) * random.nextInt(100),
                0);
        if (random.nextInt(10) == 0) {
            feed.topic.append(place.getPartition(), Optional.empty(), -1);
        }
    }

    private void strike() {
        faults++;
        long length = List.of(300L, 2000L, 5000L, 12_000L, 25_000L).get(random.nextInt(5));
        List<Runnable> choices = new ArrayList<>(ProcessFaults.of(pool, random, length));
        choices.add(() -> feed.topic.loseLeader(random.nextInt(VirtualKafka.PARTITIONS), length));
        if (sharesItsGroup) {
            choices.addAll(Collections.nCopies(4, () -> feed.reassignAtRandom(random)));
        }
        choices.get(random.nextInt(choices.size())).run();
    }

    /**
     * Seeks the group back to offset 0. It first waits until the effects of the storm are over, because a seek counts
     * only if its holder survives until the seek is confirmed.
     */
    private void seekBack() {
        pool.run(60_000);
        finishAll();
        feed.expectAllAgain();
        feed.consumers().allowRepeats();
        IntStream.range(0, VirtualKafka.PARTITIONS).forEach(partition -> feed.seeks.add(new Position(partition, 0L)));
        finishAll();
    }

    private void finishAll() {
        long end = pool.now() + LIMIT_MS;
        do {
            ProcessFaults.restartTheDead(pool, fleet);
            pool.run(500);
        } while (pool.now() < end && !(feed.outcomes().outstanding().isEmpty() && feed.isCommitted()));
        feed.outcomes().checkAllWritten();
        if (!feed.isCommitted()) {
            throw new Violation("Progress", "the group's offsets stay at " + feed.groupOffsets);
        }
    }
}
