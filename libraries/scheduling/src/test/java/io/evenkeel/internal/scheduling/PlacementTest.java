package io.evenkeel.internal.scheduling;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.evenkeel.internal.scheduling.ledger.LedgerLimits;
import io.evenkeel.internal.scheduling.placement.JobSettings;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.placement.NodeView;
import io.evenkeel.placement.Placement;
import io.evenkeel.placement.Requirements;
import io.evenkeel.schemas.Assignment;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobResult;
import io.evenkeel.schemas.JobState;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PlacementTest extends Scenario {
    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3})
    void everyNodeIsWithinOneJobOfItsWorkload(long seed) {
        configureFixedInterval();
        List.of(2, 4, 8, 16).forEach(cores -> node("n" + cores, cores));
        Random random = new Random(seed);
        IntStream.range(0, 2000)
                .forEach(i -> submit(job("j" + i, (long) (30 / Math.pow(random.nextDouble(0.001, 1), 0.7)))
                        .setBatch("b")));

        pool.runUntil(() -> !starts().isEmpty(), 5 * SECOND);

        assertThat(starts()).hasSize(2000).extracting(Assignment::getStep).containsOnly(1L);
        assertThat(pool.allocations()).hasSize(4).allSatisfy(allocation -> {
            LongSummaryStatistics given = starts().stream()
                    .filter(start -> start.getNode().equals(allocation.getNode()))
                    .mapToLong(Assignment::getWork)
                    .summaryStatistics();
            assertThat(given.getSum())
                    .isCloseTo(allocation.getWorkload(), within(2 * given.getMin()))
                    .isCloseTo(allocation.getWorkload(), within(given.getMax()));
        });
    }

    @Test
    void aBurstOfAFewSmallJobsSpreadsOut() {
        List.of(2, 4, 8, 16).forEach(cores -> node("n" + cores, cores));
        submit("j", 4, job("", 5));

        runUntilEnded(4, 5 * SECOND);

        assertThat(starts()).extracting(Assignment::getNode).doesNotHaveDuplicates();
    }

    @Test
    void aJobTooSmallToRaiseTheLevelIsNotStranded() {
        node("huge", 60_000);
        submit(job("tiny", 1));

        runUntil("tiny", JobState.SUCCEEDED, 5 * SECOND);
    }

    @Test
    void jobsStayAtTheirOriginWhileItsWorkloadHasRoom() {
        node("a", 4);
        node("b", 4);
        node("c", 4);
        submit("j", 12, job("", 1000).setOrigin("b"));

        runUntilEnded(12, 5 * SECOND);

        assertThat(List.of("j0", "j1", "j2", "j3"))
                .allSatisfy(id -> assertThat(nodesOf(id)).containsExactly("b"));
        assertThat(starts()).filteredOn(start -> start.getNode().equals("b")).hasSizeBetween(4, 5);
    }

    @Test
    void aNodeThatJoinsUnderABacklogGetsWorkAtTheNextStep() {
        configureFixedInterval();
        node("old", 2);
        submit("j", 500, job("", 1000));
        pool.run(5 * SECOND);
        long stepBefore = pool.state().steps().findFirst().orElseThrow().getStep();

        node("new", 8);
        pool.run(2 * SECOND);

        long firstStep = pool.allocations().stream()
                .filter(allocation -> allocation.getNode().equals("new"))
                .findFirst()
                .orElseThrow()
                .getStep();
        assertThat(firstStep).isEqualTo(stepBefore + 1);
        assertThat(starts())
                .filteredOn(
                        start -> start.getStep() == firstStep && start.getNode().equals("new"))
                .hasSizeGreaterThanOrEqualTo(78);
    }

    @Test
    void labelsAndMemoryAreHardLimits() {
        node("plain", 16);
        node("gpu", 4, "gpu");
        submit("g", 3, job("", 30_000).setRequires(Map.of("gpu", "true")).setMemoryMb(5000));
        submit("p", 16, job("", 30_000));

        runUntilEnded(19, 100 * SECOND);

        assertThat(List.of("g0", "g1", "g2"))
                .allSatisfy(id -> assertThat(nodesOf(id)).containsExactly("gpu"));
        assertThat(pool.now()).as("one at a time, for want of memory").isGreaterThan(90 * SECOND);
    }

    @Test
    void tasksThatCouldGoAnywhereLeaveRoomForThoseThatCannot() {
        node("plain", 4);
        node("gpu", 4, "gpu");
        submit("p", 4, job("", 0, MINUTE));
        submit("g", 4, job("", 0, MINUTE).setRequires(Map.of("gpu", "true")));

        runUntilEnded(8, MINUTE + 5 * SECOND);
    }

    @Test
    void nothingIsSentToWaitBehindAJobThatLastsHours() {
        node("a", 1);
        node("b", 1);
        submit(job("long", 3 * HOUR));
        runUntil("long", JobState.RUNNING, 5 * SECOND);
        submit("j", 30, job("", 1000));

        runUntilEnded(30, 35 * SECOND);

        assertThat(starts())
                .filteredOn(start -> start.getNode().equals(nodesOf("long").get(0)))
                .hasSize(1);
    }

    @Test
    void aShortJobIsStartedAheadOfLongOnesThatTakeAllCores() {
        node("a", 2);
        submit(job("short", 1000));
        submit("long", 2, job("", HOUR));

        runUntil("short", JobState.SUCCEEDED, 5 * SECOND);
    }

    @Test
    void aPlugInCanRefuseNodesAndPreferOthers() {
        configure(new JobSettings(LedgerLimits.DEFAULT, Map.of(), new Placement() {
            @Override
            public Optional<String> refusal(Requirements requirements, NodeView node) {
                return node.id().equals("c") ? Optional.of("not today") : Optional.empty();
            }

            @Override
            public double score(Job job, NodeView node, long workload, long placed) {
                if (node.id().equals("a")) {
                    throw new IllegalStateException("a bug in the plug-in");
                }
                return node.id().charAt(0);
            }
        }));
        List.of("a", "b", "c").forEach(id -> node(id, 4));
        submit("j", 6, job("", 100));

        runUntilEnded(6, 5 * SECOND);

        assertThat(starts()).extracting(Assignment::getNode).containsOnly("b");
    }

    @Test
    void aDrainedNodeFinishesItsJobsAndGetsNoMoreUntilItIsResumed() {
        node("a", 2);
        submit(job("running", 5000));
        runUntil("running", JobState.RUNNING, 5 * SECOND);

        pool.request(RequestKind.DRAIN, "a");
        submit(job("later", 100));
        runUntil("running", JobState.SUCCEEDED, 10 * SECOND);
        pool.restartGateway();
        pool.run(20 * SECOND);
        assertThat(state("later")).isEqualTo(JobState.QUEUED);

        pool.request(RequestKind.RESUME, "a");
        runUntil("later", JobState.SUCCEEDED, 2 * SECOND);
    }

    /** The work fills the cores for 300 s. */
    @ParameterizedTest
    @CsvSource({"300,305", "30000,305"})
    void estimatesTenTimesTooLowOrTooHighCostLittle(long estimate, long seconds) {
        List.of(2, 4, 8, 16).forEach(cores -> node("n" + cores, cores));
        submit("j", 3000, job("", estimate).setArgs(List.of("3000")));

        runUntilEnded(3000, seconds * SECOND);

        assertThat(pool.results()).extracting(JobResult::getState).containsOnly(JobState.SUCCEEDED);
    }

    @Test
    void jobsStuckBehindAWildUnderestimateMoveElsewhere() {
        configureFixedInterval();
        node("a", 1);
        submit(job("liar", 2000).setArgs(List.of(String.valueOf(HOUR))));
        submit("j", 5, job("", 1000).setMaxAttempts(1));
        runUntil("liar", JobState.RUNNING, 5 * SECOND);
        node("b", 1);

        runUntilEnded(5, 30 * SECOND);

        assertThat(pool.results()).extracting(JobResult::getState).containsOnly(JobState.SUCCEEDED);
        assertThat(nodesOf("j0")).containsExactly("a", "b");
    }
}
