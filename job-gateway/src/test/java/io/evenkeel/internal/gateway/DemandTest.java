package io.evenkeel.internal.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.evenkeel.internal.gateway.step.StepSettings;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.schemas.Arrivals;
import io.evenkeel.internal.schemas.Request;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.internal.schemas.StepState;
import io.evenkeel.schemas.DeadLetter;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DemandTest {
    private final Rig rig = new Rig(GatewaySettings.of(GatewaySettings.Source.DEMAND, StepSettings.DEFAULT));

    @BeforeEach
    void twoNodes() {
        rig.join("a", 1000);
        rig.join("b", 1000);
    }

    @Test
    void idleTicksAreSkippedUnlessAStepIsRequested() {
        rig.advance(10_000);
        assertThat(rig.state.steps()).isEmpty();

        rig.feed(Topic.REQUESTS, Request.newBuilder().setKind(RequestKind.STEP).build());
        assertThat(rig.nextStep()).extracting(Arrivals::getWork).containsExactly(0L, 0L);
    }

    @Test
    void demandArrivesAtItsNodeAndThatOfAnAbsentNodeIsSpread() {
        demand("a", 500);
        demand("gone", 101);

        assertThat(rig.nextStep()).extracting(Arrivals::getWork).containsExactly(551L, 50L);
    }

    @Test
    void demandThatFoundNoRoomIsCarried() {
        demand("a", 25_000);
        rig.nextStep().forEach(opened -> rig.allocate(opened, 10_000));

        assertThat(total(rig.nextStep())).isEqualTo(5000);
        assertThat(rig.state.step(1).orElseThrow().getState()).isEqualTo(StepState.AGREED);
    }

    @Test
    void anAbandonedStepCarriesOnlyWhatNoAllocationCovers() {
        demand("a", 1000);
        Arrivals ofA = rig.nextStep().get(0);
        rig.allocate(ofA, 400);
        rig.allocate(ofA, 400);
        rig.beating.remove("b");

        assertThat(rig.nextStep())
                .extracting(Arrivals::getNode, Arrivals::getWork)
                .containsExactly(tuple("a", 600L));
        assertThat(rig.state.step(1).orElseThrow().getReason()).contains("node 'b' left or fell silent");
    }

    @Test
    void aRestartInMidStepKeepsTheDemandAndCountsLateAllocations() {
        demand("a", 1000);
        Arrivals ofA = rig.nextStep().get(0);
        rig.restart();
        rig.allocate(ofA, 400);

        List<Arrivals> next = rig.nextStep();
        assertThat(total(next)).isEqualTo(600);
        assertThat(next.get(0).getStep()).isEqualTo(2);
        assertThat(rig.state.step(1).orElseThrow().getState()).isEqualTo(StepState.ABANDONED);
    }

    @Test
    void workloadsThatWereRoundedUpDoNotSwallowNewerDemand() {
        demand("a", 1);
        List<Arrivals> step = rig.nextStep();
        demand("a", 7);
        step.forEach(opened -> rig.allocate(opened, 1));

        assertThat(total(rig.nextStep())).isEqualTo(7);
    }

    @Test
    void aStepThatNeverEndsIsAbandonedAtItsTimeout() {
        demand("a", 1000);
        rig.nextStep();

        assertThat(total(rig.nextStep())).isEqualTo(1000);
        assertThat(rig.state.step(1).orElseThrow().getReason()).contains("2 of 2 nodes had not finished after 30s");
    }

    @Test
    void capacityThatCouldOverflowIsRefusedBeforeTheStep() {
        rig.join("b", Long.MAX_VALUE);
        demand("a", 1000);
        rig.advance(2000);

        assertThat(rig.arrivals).isEmpty();
        assertThat(rig.state.step(1).orElseThrow().getReason().orElseThrow()).contains("limit of 9223372036854");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            {"node": "a", "work": -1}  | field 'work' must be a whole number
            {"node": "a", "work": 1.5} | field 'work' must be a whole number
            {"node": "a", "wrok": 1}   | unknown field 'wrok'
            {"work": 1}                | field 'node'
            work=1                     | not valid JSON
            """)
    void badDemandGoesToDeadLettersAndHoldsUpNothing(String record, String reason) {
        rig.feed(Topic.DEMAND, record.getBytes(UTF_8));
        demand("a", 10);

        assertThat(total(rig.nextStep())).isEqualTo(10);
        DeadLetter letter = (DeadLetter) rig.published.get(0);
        assertThat(letter.getReason()).contains(reason);
        assertThat(letter.getValue()).contains(ByteBuffer.wrap(record.getBytes(UTF_8)));
    }

    @Test
    void aNodeOfALargePoolReadsAtMostTwoPartitions() {
        IntStream.range(0, 1000).forEach(i -> rig.join("n" + i, 1000));
        demand("a", 10);

        assertThat(rig.nextStep())
                .allSatisfy(opened -> assertThat(opened.getReadFrom()).hasSizeBetween(1, 2));
    }

    private void demand(String node, long work) {
        rig.feed(
                Topic.DEMAND,
                "{\"node\": \"%s\", \"work\": %d}".formatted(node, work).getBytes(UTF_8));
    }

    private static long total(List<Arrivals> step) {
        return step.stream().mapToLong(Arrivals::getWork).sum();
    }
}
