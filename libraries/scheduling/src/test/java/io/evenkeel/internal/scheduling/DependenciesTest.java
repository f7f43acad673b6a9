package io.evenkeel.internal.scheduling;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.scheduling.ledger.LedgerLimits;
import io.evenkeel.internal.scheduling.placement.JobSettings;
import io.evenkeel.internal.schemas.JobEntry;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.placement.Placement;
import io.evenkeel.schemas.Assignment;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobResult;
import io.evenkeel.schemas.JobState;
import io.evenkeel.schemas.RunIf;
import io.evenkeel.schemas.TaskStatus;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class DependenciesTest extends Scenario {
    @Test
    void aChildStartsOnlyOnceAllItsParentsHaveSucceeded() {
        nodes(4);
        submit(job("quick", 100));
        submit(job("slow", 5 * SECOND));
        submit(after("child", "quick", "slow"));

        runUntil("quick", JobState.SUCCEEDED, MINUTE);
        pool.run(2 * SECOND);
        assertThat(nodesOf("child")).isEmpty();
        runUntil("child", JobState.SUCCEEDED, MINUTE);
    }

    @Test
    void aChildWhoseParentHasEndedIsJudgedAtOnce() {
        nodes(4);
        submit(job("good", 100));
        submit(failing("bad"));
        runUntilEnded(2, MINUTE);

        submit(after("runs", "good"));
        submit(after("does not", "good", "bad"));
        runUntilEnded(4, SECOND);

        assertThat(state("runs")).isEqualTo(JobState.SUCCEEDED);
        assertThat(result("does not").getReason()).contains("it depends on 'bad', which failed");
    }

    @Test
    void aChildThatComesFirstWaitsForItsParentButNotForEver() {
        nodes(1);
        submit(after("patient", "late"));
        submit(after("orphan", "never"));
        pool.run(9 * MINUTE);
        pool.restartGateway();
        submit(job("late", 2 * MINUTE));

        runUntil("orphan", JobState.CANCELLED, 3 * MINUTE);
        assertThat(result("orphan").getReason()).contains("it comes after 'never', which was not submitted within 10m");
        runUntil("patient", JobState.SUCCEEDED, 3 * MINUTE);
    }

    @Test
    void aCycleIsCancelledAndWhatIsAheadOfItRuns() {
        nodes(1);
        submit(job("first", 100));
        submit(after("ahead", "first"));
        submit(after("a", "c", "ahead"));
        submit(after("b", "a"));
        submit(after("c", "b"));
        submit(after("behind", "c").setRunIf(RunIf.ENDED));
        runUntilEnded(6, MINUTE);

        assertThat(result("a").getReason()).contains("it comes after 'c' in a cycle");
        assertThat(Stream.of("b", "c").map(this::state)).containsOnly(JobState.CANCELLED);
        assertThat(Stream.of("ahead", "behind").map(this::state)).containsOnly(JobState.SUCCEEDED);
    }

    @ParameterizedTest
    @CsvSource({
        "SUCCEEDED, SUCCEEDED, SUCCEEDED, false", "SUCCEEDED, FAILED, CANCELLED, true",
                "SUCCEEDED, ENDED, SUCCEEDED, false",
        "FAILED, SUCCEEDED, CANCELLED, false", "FAILED, FAILED, SUCCEEDED, false", "FAILED, ENDED, SUCCEEDED, false",
        "CANCELLED, SUCCEEDED, CANCELLED, false", "CANCELLED, FAILED, CANCELLED, true",
                "CANCELLED, ENDED, SUCCEEDED, false"
    })
    void eachOutcomeOfAParentWithEachCondition(JobState parent, RunIf condition, JobState child, boolean needless) {
        nodes(1);
        submit(parent == JobState.FAILED ? failing("parent") : job("parent", 2 * SECOND));
        submit(after("child", "parent").setRunIf(condition));
        pool.run(SECOND);
        if (parent == JobState.CANCELLED) {
            pool.request(RequestKind.CANCEL, "parent");
        }
        runUntilEnded(2, MINUTE);

        assertThat(List.of(state("parent"), state("child"))).containsExactly(parent, child);
        assertThat(entry("child").getNeedless()).isEqualTo(needless);
    }

    @Test
    void aCascadeNamesTheFirstFailureEvenToAChildAddedLaterAndIsNoFailureItself() {
        nodes(1);
        submit(failing("root"));
        submit(after("child", "root"));
        submit(after("grandchild", "child"));
        submit(after("handler", "grandchild").setRunIf(RunIf.FAILED));
        submit(after("after the handler", "handler"));
        runUntilEnded(5, MINUTE);
        submit(after("latecomer", "grandchild"));
        runUntilEnded(6, SECOND);

        assertThat(result("latecomer").getReason()).contains("it depends on 'root', which failed");
        assertThat(entry("latecomer").getCause()).contains("root");
        assertThat(List.of(entry("handler"), entry("after the handler"))).allMatch(JobEntry::getNeedless);
        assertThat(starts()).hasSize(1);
    }

    @Test
    void aChainOfAThousandRunsInOrderAcrossFailoversThoughItsEndedJobsAreSoonForgotten() {
        configure(
                new JobSettings(new LedgerLimits(10_000, Duration.ofSeconds(1), 1), Map.of(), Placement.LEAST_FILLED));
        nodes(4);
        submit(job("j0", 1));
        IntStream.range(1, 1000).forEach(i -> submit(after("j" + i, "j" + (i - 1))));
        for (int ended = 300; ended < 1000; ended += 300) {
            runUntilEnded(ended, HOUR);
            pool.restartGateway();
        }
        runUntilEnded(1000, HOUR);

        assertThat(starts())
                .extracting(start -> start.getJob().getId())
                .isEqualTo(IntStream.range(0, 1000).mapToObj(i -> "j" + i).toList());
    }

    @Test
    void aParentsOutcomeIsKeptWhileAChildNeedsItAndNoLonger() {
        configure(new JobSettings(new LedgerLimits(100, Duration.ofSeconds(1), 1), Map.of(), Placement.LEAST_FILLED));
        nodes(2);
        submit(failing("early"));
        submit(job("slow", MINUTE));
        submit(after("handler", "early", "slow").setRunIf(RunIf.FAILED));
        pool.run(30 * SECOND);
        pool.restartGateway();
        runUntilEnded(3, 2 * MINUTE);
        pool.run(3 * SECOND);

        assertThat(result("handler").getState()).isEqualTo(JobState.SUCCEEDED);
        assertThat(pool.ledgerKeys()).noneMatch(key -> key.startsWith("job/"));
    }

    @Test
    void aJobMayHaveTenThousandParents() {
        nodes(1000);
        submit("parent", 10_000, job("", 1));
        submit(after(
                "child", IntStream.range(0, 10_000).mapToObj(i -> "parent" + i).toArray(String[]::new)));
        runUntilEnded(10_001, HOUR);

        assertThat(starts().get(10_000).getJob().getId()).isEqualTo("child");
        assertThat(state("child")).isEqualTo(JobState.SUCCEEDED);
    }

    @Test
    void aCascadeOverTenThousandChildrenSpansTransactionsAndAFailover() {
        submit(job("parent", 1));
        submit("child", 10_000, after("", "parent"));
        pool.run(SECOND);
        pool.restartGateway();
        pool.request(RequestKind.CANCEL, "parent");
        runUntilEnded(2, SECOND);
        assertThat(pool.results()).hasSizeLessThan(10_000);

        pool.restartGateway();
        runUntilEnded(10_001, MINUTE);

        assertThat(pool.results()).hasSize(10_001).extracting(JobResult::getId).doesNotHaveDuplicates();
    }

    @ParameterizedTest
    @ValueSource(longs = {0, 1000})
    void theLongestRemainingPathStartsFirst(long cost) {
        nodes(1);
        submit(job("alone", 2 * cost, 100).setBatch("b"));
        submit(job("head", cost, 100).setBatch("b"));
        submit(job("middle", cost, 100).setBatch("b").setAfter(List.of("head")));
        submit(job("tail", cost, 100).setBatch("b").setAfter(List.of("middle")));
        runUntilEnded(4, MINUTE);

        assertThat(pool.results().get(0).getId()).isEqualTo("head");
    }

    @Test
    void aJobWaitsForItsDelayAndItsInstantAcrossAFailover() {
        nodes(2);
        submit(job("delayed", 1).setDelay(10 * SECOND));
        submit(job("dated", 1).setDelay(SECOND).setNotBefore(pool.now() + 10 * SECOND));
        pool.run(SECOND);
        pool.restartGateway();
        pool.run(8 * SECOND);
        assertThat(starts()).isEmpty();

        runUntilEnded(2, 5 * SECOND);
    }

    @Test
    void aRetryRunsOnlyTheTasksThatHadNotSucceeded() {
        nodes(1);
        submit(job("array", 10 * SECOND).setTasks(3));
        pool.run(15 * SECOND);
        pool.request(RequestKind.CANCEL, "array");
        submit(job("again", 10 * SECOND).setTasks(3).setRetryOf("array"));
        runUntil("again", JobState.SUCCEEDED, MINUTE);

        assertThat(starts())
                .filteredOn(start -> start.getJob().getId().equals("again"))
                .extracting(Assignment::getTask)
                .containsOnly(1, 2);
    }

    @Test
    void earlierAttemptsAreRemembered() {
        nodes(1);
        submit(job("flaky", 100).setPayload("2"));
        runUntil("flaky", JobState.SUCCEEDED, MINUTE);

        assertThat(entry("flaky").getEarlier())
                .extracting(TaskStatus::getAttempt)
                .containsExactly(1, 2);
        assertThat(entry("flaky").getEarlier())
                .allSatisfy(attempt -> assertThat(attempt.getReason()).contains("as planned"));
    }

    private JobEntry entry(String id) {
        return pool.state().jobs().get(id).orElseThrow().entry();
    }

    private static Job.Builder after(String id, String... parents) {
        return job(id, 1).setAfter(List.of(parents));
    }

    private static Job.Builder failing(String id) {
        return job(id, 1).setPayload("1").setMaxAttempts(1);
    }
}
