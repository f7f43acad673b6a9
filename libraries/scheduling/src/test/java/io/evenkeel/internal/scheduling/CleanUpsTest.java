package io.evenkeel.internal.scheduling;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.scheduling.state.Input;
import io.evenkeel.internal.scheduling.state.JobTable;
import io.evenkeel.internal.scheduling.workflows.Hold;
import io.evenkeel.internal.scheduling.workflows.RetryPlan;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobResult;
import io.evenkeel.schemas.JobState;
import io.evenkeel.schemas.RunIf;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** When alarms and clean-ups run, and how they follow retries. */
class CleanUpsTest extends Scenario {
    @ParameterizedTest
    @EnumSource(names = {"ENDED", "FAILED"})
    void itWaitsForAnAncestorThatStillRunsAboveACancelledParent(RunIf condition) {
        nodes(4);
        submit(failing("bad"));
        submit(step("slow", MINUTE));
        submit(step("merge", 10, "bad", "slow"));
        submit(step("report", 10, "merge"));
        submit(step("tidy", 10, "report", "bad").setRunIf(condition));
        pool.run(20 * SECOND);
        assertThat(reason("tidy")).isEqualTo("waiting for 'slow' to end, as it comes after that job too");
        pool.restartGateway();
        runUntil("tidy", JobState.SUCCEEDED, 2 * MINUTE);

        assertThat(pool.results()).extracting(JobResult::getId).endsWith("slow", "tidy");
    }

    @Test
    void itWaitsUntilACancelledParentHasStoppedAlsoThroughAFailover() {
        nodes(2).get(0).setStoppingMs(8 * SECOND);
        cancelARunningParent();
        pool.run(3 * SECOND);
        assertThat(reason("tidy")).startsWith("waiting for 'long' to stop");
        pool.restartGateway();
        pool.run(4 * SECOND);
        assertThat(nodesOf("tidy")).isEmpty();

        runUntil("tidy", JobState.SUCCEEDED, 3 * SECOND);
    }

    @Test
    void itGoesOnWhenTheNodeOfTheCancelledParentIsLost() {
        SleepingNode first = nodes(1).get(0);
        submit(step("long", HOUR));
        submit(step("tidy", 10, "long").setRunIf(RunIf.ENDED));
        runUntil("long", JobState.RUNNING, MINUTE);
        node("other", 1);
        first.kill();
        pool.request(RequestKind.CANCEL, "long");
        pool.run(5 * SECOND);
        assertThat(nodesOf("tidy")).isEmpty();

        runUntil("tidy", JobState.SUCCEEDED, 15 * SECOND);
    }

    @Test
    void aCleanUpThatWouldWaitForItsOwnChildIsCancelled() {
        nodes(1);
        submit(failing("bad"));
        runUntilEnded(1, MINUTE);
        submit(step("merge", 10, "bad", "last"));
        runUntilEnded(2, MINUTE);
        submit(step("last", 10, "tidy"));
        submit(step("tidy", 10, "merge").setRunIf(RunIf.ENDED));
        runUntilEnded(4, MINUTE);

        assertThat(result("tidy").getReason()).contains("it comes after 'last' in a cycle");
    }

    @Test
    void alarmsAndCleanUpsFollowEachRetryAndJobsOfOtherBatchesDoNot() {
        nodes(4);
        submit(failing("bad"));
        submit(step("alarm", 10, "bad").setRunIf(RunIf.FAILED));
        submit(step("page", 10, "alarm"));
        submit(step("tidy", 10, "bad").setRunIf(RunIf.ENDED));
        submit(step("tomorrow", 10, "bad").setRunIf(RunIf.ENDED).setBatch("other"));
        runUntilEnded(5, MINUTE);

        List<Job> plan = plan();
        assertThat(plan)
                .extracting(Job::getId)
                .containsExactly("bad.retry-1", "alarm.retry-1", "page.retry-1", "tidy.retry-1");

        plan.subList(0, 2).forEach(job -> pool.write(Input.JOBS, job));
        pool.runUntil(() -> state("alarm.retry-1") == JobState.QUEUED, SECOND);
        assertThat(plan()).as("the rest of a plan that was submitted in part").isEqualTo(plan.subList(2, 4));
        retry();
        runUntilEnded(9, MINUTE);

        assertThat(Stream.of("alarm.retry-1", "page.retry-1", "tidy.retry-1").map(this::state))
                .containsOnly(JobState.SUCCEEDED);
    }

    @Test
    void aCleanUpThatStillWaitsRunsOnceAndAfterTheRetry() {
        SleepingNode node = nodes(4).get(0);
        submit(step("slow", 20 * SECOND));
        runUntil("slow", JobState.RUNNING, MINUTE);
        node.setBroken(true);
        submit(step("bad", MINUTE));
        submit(step("merge", 10, "bad", "slow"));
        submit(step("tidy", 10, "merge").setRunIf(RunIf.ENDED));
        submit(step("alarm", 10, "bad", "slow").setRunIf(RunIf.FAILED));
        runUntil("merge", JobState.CANCELLED, MINUTE);
        node.setBroken(false);

        assertThat(retry()).containsExactly("bad.retry-1", "merge.retry-1");
        pool.run(30 * SECOND);
        assertThat(reason("tidy")).isEqualTo("waiting for 'merge.retry-1' to end");
        pool.restartGateway();
        runUntil("tidy", JobState.SUCCEEDED, 5 * MINUTE);
        assertThat(state("merge.retry-1")).isEqualTo(JobState.SUCCEEDED);
        assertThat(result("alarm").getReason().orElseThrow()).startsWith("not needed");
        assertThat(plan()).isEmpty();
    }

    @Test
    void aNewChildOfAFailedJobGoesByItsRetry() {
        SleepingNode node = nodes(1).get(0);
        node.setBroken(true);
        submit(step("bad", 10));
        runUntilEnded(1, MINUTE);
        node.setBroken(false);
        retry();
        submit(step("during", 10, "bad"));
        runUntil("bad.retry-1", JobState.SUCCEEDED, HOUR);
        submit(step("afterwards", 10, "bad"));
        submit(step("after itself", 10, "bad").setRetryOf("bad.retry-1"));
        runUntilEnded(5, HOUR);

        assertThat(Stream.of("during", "afterwards", "after itself").map(this::state))
                .containsOnly(JobState.SUCCEEDED);
    }

    @Test
    void theLargestJoinIsStillWithinTheLimitsWhenAllItsParentsAreRetried() {
        nodes(1);
        submit(failing("root"));
        List<String> children = IntStream.range(0, JobRules.MAX_PARENTS)
                .mapToObj("child-%017d"::formatted)
                .toList();
        children.forEach(id -> submit(step(id, 10, "root")));
        pool.write(
                Input.JOBS, JobRules.check(step("join", 10).setAfter(children).build()));
        runUntilEnded(JobRules.MAX_PARENTS + 2, HOUR);

        assertThat(plan()).hasSize(JobRules.MAX_PARENTS + 2).allSatisfy(JobRules::check);
    }

    private void cancelARunningParent() {
        submit(step("long", HOUR));
        submit(step("tidy", 10, "long").setRunIf(RunIf.ENDED));
        runUntil("long", JobState.RUNNING, MINUTE);
        pool.request(RequestKind.CANCEL, "long");
    }

    private List<Job> plan() {
        JobTable jobs = pool.state().jobs();
        return new RetryPlan(jobs, jobs.jobsOf(jobs.batch("b").orElseThrow()), Set.of(JobState.FAILED))
                .jobs()
                .toList();
    }

    private List<String> retry() {
        List<Job> plan = plan();
        plan.forEach(job -> pool.write(Input.JOBS, job));
        return plan.stream().map(Job::getId).toList();
    }

    private String reason(String id) {
        JobTable jobs = pool.state().jobs();
        return Hold.reason(jobs.get(id).orElseThrow(), jobs, pool.now()).orElseThrow();
    }

    private static Job.Builder step(String id, long cost, String... parents) {
        return job(id, cost).setBatch("b").setMaxAttempts(1).setAfter(List.of(parents));
    }

    private static Job.Builder failing(String id) {
        return step(id, SECOND).setPayload("1");
    }
}
