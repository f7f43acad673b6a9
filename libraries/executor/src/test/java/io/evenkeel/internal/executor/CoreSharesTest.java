package io.evenkeel.internal.executor;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** A node of 8 cores always has jobs waiting, and its feeds get records in bursts. */
class CoreSharesTest {
    private static final int CORES = 8;

    private final CoreShares shares = new CoreShares(CORES);
    private final List<Long> jobEnds = new ArrayList<>();
    private final List<Long> recordEnds = new ArrayList<>();
    private long jobMs = 300;
    private long waitingRecords;
    private long now;

    @Test
    void aLightFeedKeepsOneCoreFromTheJobsHoweverManyItsBurstsCouldUse() {
        run(5000, 100, 8, 1);

        assertThat(run(10_000, 100, 8, 1)).isGreaterThan(6.9);
        assertThat(waitingRecords).isZero();
    }

    @Test
    void aFeedWithABacklogGetsHalfOfTheCores() {
        run(1000, 100, 0, 1);
        run(3000, 100, 1000, 50);

        assertThat(run(10_000, 100, 1000, 50)).isEqualTo(4);
        assertThat(shares.lent()).isEqualTo(4);
    }

    @Test
    void longJobsDoNotTakeTheCoresThatAFeedNeedsInItsBursts() {
        run(3000, 200, 80, 5);
        jobMs = 600_000;

        assertThat(run(60_000, 200, 80, 5)).isLessThan(6);
        assertThat(waitingRecords).isZero();
    }

    @Test
    void aFeedThatWakesOnAFullNodeGetsHalfOfItWhenTheJobsEndTogether() {
        jobMs = 60_000;
        run(30_000, 100, 0, 1);

        run(31_000, 100, 10, 1000);

        assertThat(jobEnds).hasSize(4);
    }

    @Test
    void jobsHaveEveryCoreAgainOnceTheFeedIsQuiet() {
        run(3000, 100, 4, 50);
        run(2000, 100, 0, 1);

        assertThat(run(1000, 100, 0, 1)).isEqualTo(CORES);
    }

    /** Returns the mean number of cores that jobs had. */
    private double run(long millis, long periodMs, int burst, long recordMs) {
        long jobCoreMs = 0;
        for (long end = now + millis; now < end; now++) {
            waitingRecords += now % periodMs == 0 ? burst : 0;
            jobEnds.removeIf(time -> time <= now);
            while (recordEnds.remove((Long) now)) {
                shares.onReturned(now);
            }
            while (hasFreeCore() && shares.allowsJob(1, jobEnds.size(), now)) {
                jobEnds.add(now + jobMs);
            }
            startRecords(recordMs);
            jobCoreMs += jobEnds.size();
        }
        return (double) jobCoreMs / millis;
    }

    private void startRecords(long recordMs) {
        for (; waitingRecords > 0; waitingRecords--) {
            boolean granted = hasFreeCore();
            shares.onAsked(granted, now);
            if (!granted) {
                return;
            }
            recordEnds.add(now + recordMs);
        }
    }

    private boolean hasFreeCore() {
        return jobEnds.size() + shares.lent() < CORES;
    }
}
