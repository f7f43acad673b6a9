package io.evenkeel.internal.simulator;

import static java.util.stream.Collectors.groupingBy;
import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.gateway.GatewaySettings;
import io.evenkeel.internal.guarantees.StartRate;
import io.evenkeel.internal.scheduling.Source;
import io.evenkeel.internal.scheduling.step.StepSettings;
import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.SlotMove;
import io.evenkeel.schemas.Job;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What a direct feed achieves in a pool that has no faults, in virtual time. */
class DirectFeedsTest {
    private static final long LIMIT_MS = 600_000;

    private final VirtualPool pool = new VirtualPool(GatewaySettings.of(Source.JOBS, StepSettings.DEFAULT), 1);
    private final VirtualDirectFeed feed = pool.direct();
    private final Random random = new Random(1);

    @Test
    void aBurstIsLevelledOverUnlikeNodesAndItsSlotsAreGatheredAgain() {
        start(VirtualDirectFeed.describe(), 2, 2, 2, 4, 4, 16);
        long workMs = writeSkewed(3000);

        assertThat(finish()).isLessThan(Math.round(1.15 * workMs / 30));
        assertThat(feed.readers()).anyMatch(count -> count > 1);
        pool.run(60_000);
        assertThat(feed.readers()).containsOnly(1);
    }

    /** Only the workloads know of that load: the two nodes look alike in their reports. */
    @Test
    void aNodeWhoseCoresSomethingElseOccupiesIsGivenNoSlots() {
        start(VirtualDirectFeed.describe(), 4);
        pool.startNode("idle", node(4));
        pool.startNode("occupied", node(4)).occupyCores(4);
        pool.run(5000);
        writeSkewed(150);
        finish();

        assertThat(pool.elected()
                        .orElseThrow()
                        .state()
                        .steps()
                        .flatMap(step -> step.getMoves().stream())
                        .filter(move -> !move.getGathering())
                        .map(SlotMove::getTaker))
                .contains("idle")
                .doesNotContain("occupied");
    }

    @Test
    void anEvenBurstThatReachesOnePartitionFirstLeavesThePartitionsWhole() {
        start(VirtualDirectFeed.describe(), 4, 4, 4);
        Map<Integer, List<Optional<String>>> keys = IntStream.range(0, 300)
                .mapToObj(index -> Optional.of("key" + index))
                .collect(groupingBy(key -> feed.topic.partitionOf(key.orElseThrow())));
        BiConsumer<Integer, Integer> write = (partition, count) -> IntStream.range(0, count)
                .forEach(index -> feed.write(keys.get(partition).get(index % 80), 100, 0));

        write.accept(0, 800);
        List.of(1, 2).forEach(partition -> write.accept(partition, 40));
        pool.run(200);
        List.of(1, 2).forEach(partition -> write.accept(partition, 760));
        pool.run(10_000);

        assertThat(feed.readers()).containsOnly(1);
    }

    @Test
    void itGoesOnWhileNoGatewayRuns() {
        start(VirtualDirectFeed.describe(), 4, 4);
        pool.gateways().forEach(VirtualGateway::kill);
        pool.run(60_000);
        writeSkewed(100);

        assertThat(finish()).isLessThan(LIMIT_MS);
    }

    @ParameterizedTest
    @CsvSource({"4, 1", "4, 4", "1, 1"})
    void jobsAndRecordsShareANodeAndNeitherStarves(int cores, int coresOfAJob) {
        start(VirtualDirectFeed.describe(), cores);
        IntStream.range(0, 3000).forEach(index -> feed.write(Optional.of("key" + index % 100), 100, 0));
        IntStream.range(0, 300)
                .forEach(index -> pool.submit(Job.newBuilder()
                        .setId("job" + index)
                        .setType("sleep")
                        .setCores(coresOfAJob)
                        .setArgs(List.of("1000"))
                        .build()));
        pool.run(40_000);

        double allMs = 40_000.0 * cores;
        assertThat((3000 - feed.outcomes().outstanding().size()) * 100 / allMs).isBetween(0.35, 0.65);
        assertThat(pool.results().size() * 1000 * coresOfAJob / allMs).isBetween(0.35, 0.65);
    }

    @Test
    void theFeedsRateGoesToWhereTheRecordsAreAndIsNotExceeded() {
        feed.checkRate(new StartRate("the feed", 20, 1 + 3));
        start(VirtualDirectFeed.describe().setRate(20), 4, 4, 4);
        IntStream.range(0, 1000).forEach(index -> feed.write(Optional.of("one"), 0, 0));

        assertThat(finish()).isBetween(49_000L, 56_000L);
    }

    private void start(FeedSpec.Builder spec, int... cores) {
        feed.declare(spec.setOrdered(true).build());
        pool.startGateway();
        IntStream.range(0, cores.length).forEach(index -> pool.startNode("n" + index, node(cores[index])));
        pool.run(10_000);
    }

    private static ExecutorInfo node(int cores) {
        return ExecutorInfo.newBuilder()
                .setCores(cores)
                .setSpeed(1)
                .setMemoryMb(0)
                .setLabels(Map.of())
                .setTypes(List.of("sleep"))
                .setRecalls(true)
                .setDirect(true)
                .build();
    }

    /** Returns the time that they take in all. Virtual time passes in ticks, so each takes a whole number of them. */
    private long writeSkewed(int count) {
        long total = 0;
        for (int index = 0; index < count; index++) {
            long millis = VirtualPool.TICK_MS * (1 + Math.round(7 * Math.exp(random.nextGaussian())));
            feed.write(Optional.of("key" + index % 500), millis, 0);
            total += millis;
        }
        return total;
    }

    /** Returns the time until every record had its outcome. */
    private long finish() {
        long start = pool.now();
        pool.runUntil(() -> feed.outcomes().outstanding().isEmpty(), LIMIT_MS);
        return pool.now() - start;
    }
}
