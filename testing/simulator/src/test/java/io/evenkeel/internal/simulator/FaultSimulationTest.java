package io.evenkeel.internal.simulator;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class FaultSimulationTest {
    @Test
    void fortySeedsBreakNoGuarantee() {
        runSeeds(0, 40);
    }

    @Test
    @Tag("slow")
    void sixtyMoreSeedsBreakNoGuarantee() {
        runSeeds(40, 60);
    }

    @Test
    void aSeedReplaysExactly() {
        for (long seed : List.of(7L, 8L)) {
            assertThat(FaultSimulation.run(seed))
                    .isEqualTo(FaultSimulation.run(seed))
                    .isNotEqualTo(FaultSimulation.run(seed + 2));
        }
    }

    private static void runSeeds(int first, int count) {
        FaultSimulation.Summary total = LongStream.range(first, first + count)
                .parallel()
                .mapToObj(FaultSimulation::run)
                .reduce(FaultSimulation.Summary::plus)
                .orElseThrow();

        assertThat(total.faults()).isGreaterThan(5 * count);
        assertThat(total.attempts()).isGreaterThan(total.jobs());
        assertThat(total.records()).isGreaterThan(100 * count);
        assertThat(total.recalls()).isGreaterThan(count / 2);
    }
}
