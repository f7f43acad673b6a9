package io.evenkeel.internal.simulator;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class FaultSimulationTest {
    @Test
    void threeHundredSeedsBreakNoGuarantee() {
        FaultSimulation.Summary total = LongStream.range(0, 300)
                .parallel()
                .mapToObj(FaultSimulation::run)
                .reduce(FaultSimulation.Summary::plus)
                .orElseThrow();

        assertThat(total.faults()).isGreaterThan(3000);
        assertThat(total.attempts()).isGreaterThan(total.jobs());
    }

    /** In this run a gateway takes over straight after being cut off, before it has read a new node's heartbeats. */
    @Test
    void aNodeThatTheGatewayHasNotMetYetIsNotLost() {
        assertThat(FaultSimulation.run(8597).jobs()).isPositive();
    }

    @Test
    void aSeedReplaysExactly() {
        assertThat(FaultSimulation.run(7)).isEqualTo(FaultSimulation.run(7)).isNotEqualTo(FaultSimulation.run(8));
    }
}
