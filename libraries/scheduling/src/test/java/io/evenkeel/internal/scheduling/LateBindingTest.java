package io.evenkeel.internal.scheduling;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.schemas.Assignment;
import io.evenkeel.schemas.JobResult;
import io.evenkeel.schemas.JobState;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** How late work is bound, and how waiting work moves. */
class LateBindingTest extends Scenario {
    private static final long A_STEP_OR_TWO = 160;

    @ParameterizedTest
    @CsvSource({"1,5000", "3,0"})
    void aSmallJobTakesTheCoresThatBulkyOnesCannotUse(int cores, int memoryMb) {
        nodes(4, 4, 4);
        submit("bulky", 30, job("", 2000 * cores, 2000).setCores(cores).setMemoryMb(memoryMb));
        pool.run(5 * SECOND);

        submit(job("small", 100, 100));
        runUntil("small", JobState.RUNNING, A_STEP_OR_TWO);
    }

    @ParameterizedTest
    @ValueSource(longs = {500, 3300, 40_300})
    void anUrgentJobGetsTheNextFreeCore(long after) {
        nodes(4, 4, 4);
        submit("j", 900, job("", 200, 1000));
        pool.run(after);
        int ended = pool.results().size();

        submit(job("urgent", 200, 1000).setPriority(9));
        runUntil("urgent", JobState.RUNNING, SECOND + A_STEP_OR_TWO);
        assertThat(pool.results().size() - ended)
                .as("the twelve cores come free together")
                .isLessThanOrEqualTo(12);
    }

    @ParameterizedTest
    @ValueSource(ints = {60, 600})
    void aNodeThatJoinsIsBusyAtOnceThoughEstimatesAreTenTimesTooLow(int jobs) {
        nodes(4);
        submit("j", jobs, job("", 100, 1000));
        pool.run(5 * SECOND);

        SleepingNode joiner = node("joiner", 8);
        assertThat(pool.runUntil(() -> joiner.queue().runningCount() == 8, 2 * A_STEP_OR_TWO))
                .isTrue();
    }

    @Test
    void workThatWasBoundAheadIsLevelledOntoANodeThatJoinsAndMovesOnlyOnce() {
        configureFixedInterval();
        nodes(4);
        submit("j", 1200, job("", 100, 100));
        pool.runUntil(() -> starts().size() == 1200, MINUTE);
        int left = 1200 - pool.results().size();
        assertThat(left).isGreaterThan(300);
        node("joiner", 12);

        assertThat(timeUntilEnded(1200)).isLessThan(left * 100 / 16 + 3 * SECOND);
        assertThat(recalls())
                .extracting(recall -> recall.getJob().getId())
                .isNotEmpty()
                .doesNotHaveDuplicates();
    }

    @Test
    void aNodeThatIsDryTakesWhatWaitsOnAnother() {
        nodes(16);
        submit("j", 3000, job("", 20, 20));
        pool.runUntil(() -> starts().size() == 3000, MINUTE);
        node("joiner", 16);
        runUntilEnded(3000, SECOND);

        assertThat(pool.results())
                .filteredOn(result -> result.getTasks().get(0).getMoves() == 1)
                .hasSizeGreaterThan(15)
                .allMatch(result -> result.getTasks().get(0).getNode().equals(Optional.of("joiner")));
    }

    @Test
    void aRecallIsNoFailure() {
        nodes(1);
        submit(job("first", 0, 100));
        submit(job("liar", 0, HOUR));
        submit(job("behind", 0, 100).setMaxAttempts(1));
        pool.run(5 * SECOND);
        node("b", 1);

        runUntil("behind", JobState.SUCCEEDED, SECOND);
        assertThat(nodesOf("behind")).containsExactly("n0", "b");
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3})
    void aStragglerDoesNotPassForAboutToEndByRaisingItsOwnEstimate(int samples) {
        nodes(1);
        submit("first", samples, job("", 0, 100));
        submit(job("liar", 0, HOUR));
        submit(job("behind", 0, 100));
        runUntil("liar", JobState.RUNNING, SECOND);
        node("b", 1);

        runUntil("behind", JobState.RUNNING, 400);
    }

    @Test
    void aNodeThatKnowsNoRecallGetsNoneAndDoesItsShare() {
        pool.startNode(
                "old",
                ExecutorInfo.newBuilder()
                        .setCores(4)
                        .setSpeed(1.0)
                        .setMemoryMb(0)
                        .setTypes(List.of("sleep"))
                        .build());
        nodes(4);
        Random random = new Random(1);
        IntStream.range(0, 400).forEach(i -> submit(job("j" + i, 0, random.nextInt(500))));

        assertThat(timeUntilEnded(400)).isLessThan(15 * SECOND);
        assertThat(recalls()).extracting(Assignment::getNode).doesNotContain("old");
    }

    @Test
    void withinABatchTheLargestGoFirstOverManyStepsAndOtherwiseTheOldest() {
        nodes(1);

        submit(job("a1", 20 * SECOND).setBatch("a"));
        submit(job("alone", 60 * SECOND));
        submit(job("b1", 90 * SECOND).setBatch("b"));
        submit(job("a2", 50 * SECOND).setBatch("a"));
        submit(job("a3", 20 * SECOND).setBatch("a").setKind("other"));
        submit(job("a4", 40 * SECOND).setBatch("a").setMemoryMb(1));
        runUntilEnded(6, 10 * MINUTE);

        assertThat(pool.results()).extracting(JobResult::getId).containsExactly("a2", "a4", "a1", "a3", "alone", "b1");
    }

    @Test
    void withNoCostsTheKindThatWasLearnedToBeLongerGoesFirst() {
        nodes(1);
        submit(job("short", 0, 100).setKind("short"));
        submit(job("long", 0, 5000).setKind("long"));
        runUntilEnded(2, MINUTE);

        submit("s", 2, job("", 0, 100).setKind("short").setBatch("b"));
        submit("l", 2, job("", 0, 5000).setKind("long").setBatch("b"));
        runUntilEnded(6, MINUTE);
        assertThat(pool.results()).extracting(JobResult::getId).endsWith("l0", "l1", "s0", "s1");
    }

    @Test
    void aRepeatInAnotherBatchIsANoOp() {
        nodes(1);
        submit(job("j", 10).setBatch("first"));
        submit(job("j", 10).setBatch("second"));
        runUntil("j", JobState.SUCCEEDED, SECOND);

        assertThat(pool.state().jobs().get("j").orElseThrow().job().getBatch()).contains("first");
    }
}
