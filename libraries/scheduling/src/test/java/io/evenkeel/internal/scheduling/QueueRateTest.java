package io.evenkeel.internal.scheduling;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.scheduling.state.Input;
import io.evenkeel.internal.schemas.QueueEntry;
import io.evenkeel.internal.schemas.Request;
import io.evenkeel.internal.schemas.RequestKind;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The most starts of a queue. */
class QueueRateTest extends Scenario {
    @ParameterizedTest
    @CsvSource({"0.1, false", "5, false", "200, false", "5, true"})
    void aQueueStartsAtItsRateAndHoldsUpNoOther(double rate, boolean fixedInterval) {
        if (fixedInterval) {
            configureFixedInterval();
        }
        nodes(8, 8);
        limit(rate);
        submit("slow", (int) (rate * 40), job("", 10).setQueue("slow"));
        submit("free", 50, job("", 10));
        pool.run(30 * SECOND);

        assertThat(pool.results())
                .filteredOn(result -> result.getQueue().equals("default"))
                .hasSize(50);
        assertThat((double) startTimes().size()).isBetween(rate * 27, rate * 30 + 1);
    }

    @Test
    void attemptsThatHaveWaitedOnBusyNodesStartInNoLargerBurstThanASecondOfTheRate() {
        nodes(16);
        limit(2);
        submit("hog", 16, job("", 100, 20 * SECOND));
        pool.run(SECOND);
        submit("slow", 40, job("", 10).setQueue("slow"));
        runUntilEnded(56, 2 * MINUTE);

        List<Long> times = startTimes();
        for (int index = 5; index < times.size(); index++) {
            assertThat(times.get(index) - times.get(index - 5))
                    .as("the span of 6 starts")
                    .isGreaterThan(SECOND);
        }
    }

    @Test
    void theJobsOfAnOrderKeyAndGangsKeepToItToo() {
        nodes(8);
        limit(1);
        submit("keyed", 10, job("", 10).setQueue("slow").setOrderKey("k"));
        submit("gang", 3, job("", 10).setQueue("slow").setGang(true).setTasks(4));

        assertThat(timeUntilEnded(13)).isBetween(18 * SECOND, 26 * SECOND);
    }

    private void limit(double rate) {
        pool.write(
                Input.REQUESTS,
                new Request(
                        RequestKind.QUEUE,
                        "slow",
                        new QueueEntry("slow", null, null, null, null, rate),
                        0L,
                        null,
                        null,
                        null));
        pool.run(100);
    }

    private List<Long> startTimes() {
        return pool.results().stream()
                .filter(result -> result.getQueue().equals("slow"))
                .map(result ->
                        result.getSubmittedAt() + result.getTasks().get(0).getWaitMs())
                .sorted()
                .toList();
    }
}
