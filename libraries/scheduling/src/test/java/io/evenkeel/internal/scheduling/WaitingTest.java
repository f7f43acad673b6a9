package io.evenkeel.internal.scheduling;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.scheduling.state.Input;
import io.evenkeel.internal.schemas.QueueEntry;
import io.evenkeel.internal.schemas.Request;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.schemas.Action;
import io.evenkeel.schemas.JobState;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Tasks that must not wait for the wrong thing. */
class WaitingTest extends Scenario {
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aPlainJobStartsBehindAnyNumberOfSortsThatWaitForAGpu(boolean fixedInterval) {
        if (fixedInterval) {
            configureFixedInterval();
        }
        pool.startNode("gpu", executor("gpu", 2).setResources(Map.of("gpu", 1)).build());
        nodes(16);
        IntStream.rangeClosed(0, 2500)
                .forEach(index ->
                        submit(job("gpu" + index, HOUR).setMemoryMb(index).setResources(Map.of("gpu", 1.0))));
        pool.run(SECOND);
        submit(job("plain", 100));

        runUntil("plain", JobState.SUCCEEDED, 2 * SECOND);
    }

    @ParameterizedTest
    @CsvSource({"0,4,2", "4,0,1"})
    void anUrgentJobPreemptsWithinItsQueuesLimit(int maxRunning, int maxCores, int victims) {
        nodes(8);
        limit(maxRunning, maxCores);
        submit(job("valued", HOUR).setPreemptible(true).setPriority(1));
        submit("background", 10, job("", HOUR).setPreemptible(true));
        pool.run(10 * SECOND);
        submit(job("urgent", MINUTE).setCores(2).setPriority(9));

        runUntil("urgent", JobState.RUNNING, SECOND);
        pool.run(10 * SECOND);
        assertThat(told(Action.PREEMPT)).hasSize(victims).doesNotContain("valued");
    }

    @Test
    void anUrgentJobTakesThePlaceOfAnAttemptThatOnlyWaitsWithinTheLimit() {
        nodes(1);
        limit(2, 0);
        submit("j", 100, job("", 200, 200));
        pool.run(1100);
        int ended = pool.results().size();
        submit(job("urgent", 200, 200).setPriority(9));
        runUntil("urgent", JobState.RUNNING, SECOND);

        assertThat(pool.results()).hasSize(ended + 1);
    }

    @ParameterizedTest
    @CsvSource({"60000,1000", "0,0"})
    void shortJobsBackfillTheCoresOfAWaitingGang(long claimOfLong, long claimOfShort) {
        nodes(4);
        submit(job("long", claimOfLong, MINUTE));
        pool.run(SECOND);
        submit(job("gang", 0, SECOND).setGang(true).setTasks(4));
        pool.run(SECOND);
        submit("short", 1000, job("", claimOfShort, SECOND));

        runUntil("gang", JobState.RUNNING, MINUTE);
        assertThat(pool.results()).hasSizeGreaterThan(140);
    }

    @Test
    void jobsOfUnknownLengthDelayAGangByOneOfThemAtMost() {
        nodes(4);
        submit(job("long", 0, MINUTE).setKind("long"));
        pool.run(SECOND);
        submit(job("gang", 0, SECOND).setGang(true).setTasks(4));
        pool.run(SECOND);
        IntStream.range(0, 20)
                .forEach(index -> submit(job("j" + index, 0, 90 * SECOND).setKind("kind" + index)));

        runUntil("gang", JobState.RUNNING, 91 * SECOND);
        assertThat(pool.results()).hasSize(2);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aJobInheritsThePriorityOfThoseThatWaitForIt(boolean byKey) {
        nodes(2);
        submit("backlog", 500, job("", 100, 100));
        submit(job("root", 100, 100).setOrderKey(byKey ? "k" : null));
        submit(job("parent", 100, 100).setOrderKey(byKey ? "k" : null).setAfter(byKey ? List.of() : List.of("root")));
        pool.run(SECOND);
        submit(job("urgent", 100, 100)
                .setPriority(9)
                .setOrderKey(byKey ? "k" : null)
                .setAfter(byKey ? List.of() : List.of("parent")));

        runUntil("urgent", JobState.SUCCEEDED, 800);
    }

    @Test
    void aParentThatAlreadyWaitsOnANodeMovesUpThere() {
        configureFixedInterval();
        nodes(1);
        submit("backlog", 90, job("", 100));
        submit(job("parent", 100));
        runUntil("parent", JobState.ASSIGNED, SECOND);
        submit(job("urgent", 100).setPriority(9).setAfter(List.of("parent")));

        runUntil("urgent", JobState.SUCCEEDED, 4 * SECOND);
    }

    @ParameterizedTest
    @ValueSource(longs = {0, 4000})
    void equalJobsInTwoQueuesAreSeldomMoved(long claim) {
        nodes(2, 2);
        Random random = new Random(1);
        for (String queue : List.of("a", "b")) {
            IntStream.range(0, 24)
                    .forEach(index -> submit(job(queue + index, claim, 4000 + random.nextInt(100))
                            .setQueue(queue)));
        }

        assertThat(timeUntilEnded(48)).isLessThan(50 * SECOND);
        assertThat(recalls()).hasSizeLessThan(3);
    }

    private void limit(int maxRunning, int maxCores) {
        pool.write(
                Input.REQUESTS,
                new Request(
                        RequestKind.QUEUE,
                        "default",
                        new QueueEntry("default", null, null, maxRunning, maxCores, null),
                        0L,
                        null,
                        null,
                        null));
    }
}
