package io.evenkeel.internal.executor.slots;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class RunTimesTest {
    private static final int CORES = 16;

    private final RunTimes times = new RunTimes();
    private long now;

    @Test
    void aPauseOfTheProcessHardlyMovesTheMeanOfShortRecords() {
        run(1, 3000);
        run(50, 50);

        assertThat(times.meanMs(0, () -> 0)).isBetween(1.0, 1.05);
    }

    @Test
    void manyShortRecordsDoNotHideThatTheRecordsHaveGrownLong() {
        run(1, 60_000);
        run(250, 6000);

        assertThat(times.meanMs(0, () -> 0)).isGreaterThan(200);
    }

    /** Keeps all cores busy with records of one length. */
    private void run(long millis, long forMs) {
        for (long end = now + forMs; now < end; ) {
            now += millis;
            for (int core = 0; core < CORES; core++) {
                times.add(millis, 1, now);
            }
        }
    }
}
