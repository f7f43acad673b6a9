package io.evenkeel.internal.scheduling;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.scheduling.ledger.LedgerLimits;
import io.evenkeel.internal.scheduling.placement.JobSettings;
import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.placement.NodeView;
import io.evenkeel.placement.Placement;
import io.evenkeel.placement.Requirements;
import io.evenkeel.schemas.JobResult;
import io.evenkeel.schemas.JobState;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BacklogTest extends Scenario {
    @Test
    void twoQueuesShareByWeight() {
        configure(new JobSettings(LedgerLimits.DEFAULT, Map.of("gold", 3), Placement.LEAST_FILLED));
        node("a", 8);
        submit("early", 2000, job("", 1000).setQueue("tin"));
        submit("late", 2000, job("", 1000).setQueue("gold"));

        runUntilEnded(800, 2 * MINUTE);

        assertThat(pool.results().subList(0, 800))
                .filteredOn(result -> result.getQueue().equals("gold"))
                .hasSizeBetween(580, 620);
    }

    @Test
    void aQueueOfLongJobsGetsNoMoreThanItsShareOfCores() {
        node("a", 8);
        submit("long", 100, job("", HOUR).setQueue("slow"));
        submit("short", 1000, job("", 1000).setQueue("quick"));

        pool.run(MINUTE);

        assertThat(starts())
                .filteredOn(start -> start.getJob().getQueue().equals("slow"))
                .hasSizeBetween(4, 5);
        assertThat(pool.results()).hasSizeGreaterThan(150);
    }

    @Test
    void queuesTakeTurnsOnASingleCore() {
        node("a", 1);
        submit("x", 10, job("", 30_000).setQueue("x"));
        submit("y", 10, job("", 30_000).setQueue("y"));

        runUntilEnded(6, 4 * MINUTE);

        assertThat(pool.results())
                .filteredOn(result -> result.getQueue().equals("y"))
                .hasSizeBetween(2, 4);
    }

    @Test
    void priorityAndThenAgeOrderAQueue() {
        node("a", 1);
        submit("low", 30, job("", 1000));
        submit(job("high", 10).setPriority(5).setMemoryMb(1));
        submit(job("lowest", 1000).setPriority(-1));

        runUntilEnded(32, MINUTE);

        assertThat(pool.results())
                .extracting(JobResult::getId)
                .startsWith("high", "low0", "low1")
                .endsWith("low29", "lowest");
    }

    @ParameterizedTest
    @CsvSource({"1000,1000", "40000,40000", "4000,40000"})
    void aWideJobIsNotStarvedByAStreamOfNarrowOnes(long estimate, long actual) {
        node("a", 8);
        Random random = new Random(1);
        for (int i = 0; i < 2000; i++) {
            if (i == 12) {
                submit(job("wide", 80_000).setCores(8));
            }
            submit(job("narrow" + i, estimate)
                    .setArgs(List.of(String.valueOf(random.nextLong(actual / 2, actual * 3 / 2)))));
        }

        runUntil("wide", JobState.SUCCEEDED, 15 * SECOND + 6 * actual);
    }

    @Test
    void aNodeThatIsKeptForAWideJobStillRunsWhatEndsInTime() {
        node("a", 4);
        submit(job("long", 10 * MINUTE));
        runUntil("long", JobState.RUNNING, 5 * SECOND);
        submit(job("wide", 4000).setCores(4));
        submit(job("quick", 20_000));
        submit(job("slow", HOUR));

        runUntil("quick", JobState.SUCCEEDED, 25 * SECOND);
        assertThat(state("slow")).isEqualTo(JobState.QUEUED);
        runUntil("wide", JobState.SUCCEEDED, 10 * MINUTE);
    }

    @Test
    void aJobThatFitsNowhereBlocksNobodyAndRunsWhenANodeComes() {
        node("a", 4);
        submit(job("giant", 1000).setCores(64).setPriority(9));
        submit("j", 20, job("", 100));
        runUntilEnded(20, 5 * SECOND);
        pool.run(3 * SECOND);
        long steps = pool.state().steps().count();

        pool.run(MINUTE);
        assertThat(state("giant")).isEqualTo(JobState.QUEUED);
        assertThat(pool.state().steps()).as("no step is opened for it").hasSize((int) steps);

        node("big", 64);
        runUntil("giant", JobState.SUCCEEDED, 3 * SECOND);
    }

    @Test
    void jobsThatWaitForOneBusyNodeDoNotCrowdOutTheRest() {
        node("plain", 4);
        node("gpu", 1, "gpu");
        submit("g", 5000, job("", 1000).setRequires(Map.of("gpu", "true")));
        submit(job("last", 1000));

        runUntil("last", JobState.SUCCEEDED, 5 * SECOND);
    }

    @Test
    void aStepLooksAtNoMoreOfALargeBacklogThanOfASmallOne() {
        assertThat(questionsInFirstSteps(20_000)).isPositive().isEqualTo(questionsInFirstSteps(2000));
    }

    @Test
    void aFullBacklogLeavesJobsInKafkaUntilThereIsRoom() {
        configure(new JobSettings(new LedgerLimits(10, Duration.ofHours(1), 1000), Map.of(), Placement.LEAST_FILLED));
        submit("first", 10, job("", 100));
        pool.run(3 * SECOND);
        submit(job("more", 100));
        pool.run(3 * SECOND);
        assertThat(state("more")).isEqualTo(JobState.UNKNOWN);

        node("a", 4);
        runUntil("more", JobState.SUCCEEDED, 5 * SECOND);
    }

    /** Each job has needs of its own, so the plug-in is asked once for every job that a step looks at. */
    private int questionsInFirstSteps(int backlog) {
        AtomicInteger questions = new AtomicInteger();
        configure(new JobSettings(LedgerLimits.DEFAULT, Map.of(), new Placement() {
            @Override
            public Optional<String> refusal(Requirements requirements, NodeView node) {
                questions.incrementAndGet();
                return Optional.empty();
            }
        }));
        pool.startNode(
                "a",
                ExecutorInfo.newBuilder()
                        .setCores(4)
                        .setSpeed(1.0)
                        .setMemoryMb(1_000_000)
                        .setTypes(List.of("sleep"))
                        .setRecalls(true)
                        .build());
        IntStream.range(0, backlog).forEach(i -> submit(job("j" + i, 1000).setMemoryMb(i)));
        pool.run(10 * SECOND);
        return questions.get();
    }
}
