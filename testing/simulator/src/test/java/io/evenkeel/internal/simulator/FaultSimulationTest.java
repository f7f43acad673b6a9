package io.evenkeel.internal.simulator;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class FaultSimulationTest {
    @Test
    void aHundredSeedsBreakNoGuarantee() {
        FaultSimulation.Summary total = LongStream.range(0, 100)
                .parallel()
                .mapToObj(FaultSimulation::run)
                .reduce(FaultSimulation.Summary::plus)
                .orElseThrow();

        assertThat(total.faults()).isGreaterThan(500);
        assertThat(total.attempts()).isGreaterThan(total.jobs());
        assertThat(total.records()).isGreaterThan(10_000);
        assertThat(total.recalls()).isGreaterThan(100);
    }

    @Test
    void aSeedReplaysExactly() {
        for (long seed : List.of(7L, 8L)) {
            assertThat(FaultSimulation.run(seed))
                    .isEqualTo(FaultSimulation.run(seed))
                    .isNotEqualTo(FaultSimulation.run(seed + 2));
        }
    }
}
