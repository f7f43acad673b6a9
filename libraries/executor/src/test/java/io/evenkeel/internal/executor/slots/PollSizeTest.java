package io.evenkeel.internal.executor.slots;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.IntToLongFunction;
import org.junit.jupiter.api.Test;

class PollSizeTest {
    private static final int MAX_POLL_RECORDS = 500;

    @Test
    void aPollIsAboutTwentyMillisecondsOfWork() {
        assertThat(settledSize(records -> 2L * records)).isEqualTo(10);
        assertThat(settledSize(records -> 100L * records)).isEqualTo(1);
        assertThat(settledSize(records -> 0)).isEqualTo(MAX_POLL_RECORDS);
    }

    @Test
    void aLoopThatPaysForEachPollAndNotForItsRecordsGetsFullPolls() {
        assertThat(settledSize(records -> 50 + records / 10)).isEqualTo(MAX_POLL_RECORDS);
    }

    @Test
    void slowRecordsOfVeryDifferentLengthsAreNotBunchedForATrial() {
        Random random = new Random(1);
        List<Integer> sizes = new ArrayList<>();

        settledSize(records -> {
            sizes.add(records);
            return Math.round(records * 300 * Math.exp(random.nextGaussian()));
        });

        assertThat(sizes).containsOnly(1);
    }

    /** The size of a usual poll, after a loop with an endless backlog has taken these times for its polls. */
    private static int settledSize(IntToLongFunction millis) {
        PollSize sizes = new PollSize();
        RunTimes times = new RunTimes();
        PollSize.Sample last = PollSize.Sample.NONE;
        long now = 0;
        for (int polls = 0; polls < 300; polls++) {
            int trial = sizes.takeTrial(last, MAX_POLL_RECORDS);
            int records = trial > 0 ? trial : Math.min(MAX_POLL_RECORDS, sizes.usual(times.meanMs(0, () -> 0)));
            PollSize.Sample poll = new PollSize.Sample(records, millis.applyAsLong(records), trial > 0);
            now += poll.millis();
            times.add(poll.millis(), records, now);
            sizes.onTimed(last, poll);
            last = poll;
        }
        return Math.min(MAX_POLL_RECORDS, sizes.usual(times.meanMs(0, () -> 0)));
    }
}
