package io.evenkeel.internal.scheduling.step;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class StepTimingsTest {
    private final StepTimings timings = new StepTimings();
    private long now;

    @Test
    void stepsThatAreAlwaysNeededTakeHalfOfTheTime() {
        pausesAfter(20, 50);

        assertThat(pausesAfter(5, 50)).containsOnly(50L);
    }

    @Test
    void afterALullAFewStepsFollowEachOtherAtOnce() {
        pausesAfter(20, 50);
        now += 1000;

        assertThat(pausesAfter(5, 50)).containsExactly(0L, 0L, 0L, 50L, 50L);
    }

    @Test
    void oneQuickStepEndsTheLongPausesOfSlowOnes() {
        pausesAfter(20, 500);

        assertThat(pausesAfter(1, 10)).containsExactly(10L);
    }

    private List<Long> pausesAfter(int steps, long durationMs) {
        return Stream.generate(() -> {
                    now += durationMs;
                    timings.onAgreed(durationMs, now);
                    long pauseMs = Math.max(0, timings.nextStepAt() - now);
                    now += pauseMs;
                    return pauseMs;
                })
                .limit(steps)
                .toList();
    }
}
