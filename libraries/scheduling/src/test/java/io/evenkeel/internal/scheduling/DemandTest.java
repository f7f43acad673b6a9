package io.evenkeel.internal.scheduling;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.evenkeel.internal.scheduling.placement.JobSettings;
import io.evenkeel.internal.scheduling.step.StepSettings;
import io.evenkeel.internal.schemas.Arrivals;
import io.evenkeel.internal.schemas.Request;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.internal.schemas.StepState;
import io.evenkeel.schemas.Demand;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class DemandTest {
    private final ScriptedPool pool =
            new ScriptedPool(new SchedulingSettings(Source.DEMAND, StepSettings.DEFAULT, JobSettings.DEFAULT));

    @BeforeEach
    void twoNodes() {
        pool.join("a", 1000);
        pool.join("b", 1000);
    }

    @Test
    void idleTicksAreSkippedUnlessAStepIsRequested() {
        pool.advance(10_000);
        assertThat(pool.state.steps()).isEmpty();

        pool.feed(Request.newBuilder().setKind(RequestKind.STEP).build());
        assertThat(pool.nextStep()).extracting(Arrivals::getWork).containsExactly(0L, 0L);
    }

    @Test
    void demandArrivesAtItsNodeAndThatOfAnAbsentNodeIsSpread() {
        demand("a", 500);
        demand("gone", 101);

        assertThat(pool.nextStep()).extracting(Arrivals::getWork).containsExactly(551L, 50L);
    }

    @Test
    void demandThatFoundNoRoomIsCarried() {
        demand("a", 25_000);
        pool.nextStep().forEach(opened -> pool.allocate(opened, 10_000));

        assertThat(total(pool.nextStep())).isEqualTo(5000);
        assertThat(pool.state.step(1).orElseThrow().getState()).isEqualTo(StepState.AGREED);
    }

    @Test
    void anAbandonedStepCarriesOnlyWhatNoAllocationCovers() {
        demand("a", 1000);
        Arrivals ofA = pool.nextStep().get(0);
        pool.allocate(ofA, 400);
        pool.allocate(ofA, 400);
        pool.beating.remove("b");

        assertThat(pool.nextStep())
                .extracting(Arrivals::getNode, Arrivals::getWork)
                .containsExactly(tuple("a", 600L));
        assertThat(pool.state.step(1).orElseThrow().getReason()).contains("node 'b' left or fell silent");
    }

    @Test
    void aRestartInMidStepKeepsTheDemandAndCountsLateAllocations() {
        demand("a", 1000);
        Arrivals ofA = pool.nextStep().get(0);
        pool.restart();
        pool.allocate(ofA, 400);

        List<Arrivals> next = pool.nextStep();
        assertThat(total(next)).isEqualTo(600);
        assertThat(next.get(0).getStep()).isEqualTo(2);
        assertThat(pool.state.step(1).orElseThrow().getState()).isEqualTo(StepState.ABANDONED);
    }

    @Test
    void workloadsThatWereRoundedUpDoNotSwallowNewerDemand() {
        demand("a", 1);
        List<Arrivals> step = pool.nextStep();
        demand("a", 7);
        step.forEach(opened -> pool.allocate(opened, 1));

        assertThat(total(pool.nextStep())).isEqualTo(7);
    }

    @Test
    void aStepThatNeverEndsIsAbandonedAtItsTimeout() {
        demand("a", 1000);
        pool.nextStep();

        assertThat(total(pool.nextStep())).isEqualTo(1000);
        assertThat(pool.state.step(1).orElseThrow().getReason()).contains("2 of 2 nodes had not finished after 30s");
    }

    @Test
    void capacityThatCouldOverflowIsRefusedBeforeTheStep() {
        pool.join("b", Long.MAX_VALUE);
        demand("a", 1000);
        pool.advance(2000);

        assertThat(pool.arrivals).isEmpty();
        assertThat(pool.state.step(1).orElseThrow().getReason().orElseThrow()).contains("limit of 9223372036854");
    }

    @Test
    void aNodeOfALargePoolReadsAtMostTwoPartitions() {
        IntStream.range(0, 1000).forEach(i -> pool.join("n" + i, 1000));
        demand("a", 10);

        assertThat(pool.nextStep())
                .allSatisfy(opened -> assertThat(opened.getReadFrom()).hasSizeBetween(1, 2));
    }

    private void demand(String node, long work) {
        pool.feed(Demand.newBuilder().setNode(node).setWork(work).build());
    }

    private static long total(List<Arrivals> step) {
        return step.stream().mapToLong(Arrivals::getWork).sum();
    }
}
