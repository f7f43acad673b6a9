package io.evenkeel.internal.simulator;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class FaultSimulationTest {
    @Test
    void twentySeedsBreakNoGuarantee() {
        runSeeds(0, 20);
    }

    @Test
    @Tag("slow")
    void eightyMoreSeedsBreakNoGuarantee() {
        runSeeds(20, 80);
    }

    @Test
    void aSeedReplaysExactly() {
        Set<FaultSimulation.Summary> seen = new HashSet<>();
        for (long seed : List.of(7L, 8L)) {
            FaultSimulation.Summary summary = FaultSimulation.run(seed);
            assertThat(FaultSimulation.run(seed)).isEqualTo(summary);
            assertThat(seen.add(summary)).as("another seed gives another run").isTrue();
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
