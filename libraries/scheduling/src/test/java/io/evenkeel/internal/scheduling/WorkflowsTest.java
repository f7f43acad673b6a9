package io.evenkeel.internal.scheduling;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.scheduling.members.Member;
import io.evenkeel.internal.scheduling.state.BatchTally;
import io.evenkeel.internal.scheduling.state.Counts;
import io.evenkeel.internal.scheduling.state.Input;
import io.evenkeel.internal.scheduling.state.JobTable;
import io.evenkeel.internal.scheduling.state.StoredJob;
import io.evenkeel.internal.scheduling.workflows.BatchReport;
import io.evenkeel.internal.scheduling.workflows.Hold;
import io.evenkeel.internal.scheduling.workflows.RetryPlan;
import io.evenkeel.internal.scheduling.workflows.Run;
import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.internal.schemas.Usage;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobState;
import io.evenkeel.schemas.RunIf;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class WorkflowsTest extends Scenario {
    private static final Set<JobState> FAILED = Set.of(JobState.FAILED);

    @Test
    void aRetryRunsWhatFailedAndWhatFellWithItAndTheBatchCountsEachJobOnce() {
        SleepingNode node = nodes(2).get(0);
        submit(step("good", 100));
        runUntilEnded(1, MINUTE);
        node.setBroken(true);
        submit(step("bad", 100, "good"));
        submit(step("child", 100, "bad", "good"));
        submit(step("grandchild", 100, "child"));
        runUntilEnded(4, MINUTE);
        assertThat(batch().counts()).isEqualTo(new Counts(0, 0, 0, 1, 1, 2, 0));
        assertThat(report().failures())
                .singleElement()
                .extracting(group -> group.toJson().toString())
                .isEqualTo("""
                        {"state":"failed","reason":"as planned","count":1,"cancelled":2,"ids":["bad"]}""");

        node.setBroken(false);
        List<Job> plan = planBatch();
        assertThat(plan)
                .extracting(job -> job.getId() + job.getAfter())
                .containsExactly(
                        "bad.retry-1[good]", "child.retry-1[bad.retry-1, good]", "grandchild.retry-1[child.retry-1]");
        pool.write(Input.JOBS, plan.get(0));
        runUntilEnded(5, HOUR);
        assertThat(planBatch())
                .as("what is left of a plan that was submitted in part")
                .isEqualTo(plan.subList(1, 3));
        planBatch().forEach(job -> pool.write(Input.JOBS, job));
        runUntilEnded(7, HOUR);
        assertThat(batch().counts()).isEqualTo(new Counts(0, 0, 0, 4, 0, 0, 0)).isEqualTo(jobs().totals());
        assertThat(planBatch()).isEmpty();

        jobs().oldestFirst().toList().forEach(job -> pool.state().apply("job/" + job.id(), null, 0));
        assertThat(jobs().totals()).isEqualTo(new Counts(0, 0, 0, 0, 0, 0, 0));
        assertThat(jobs().batches(Long.MAX_VALUE, batch -> true, 10)).isEmpty();
    }

    @Test
    void newIdsCountOnStayWithinTheLimitAndPassOverThoseThatAreTaken() {
        nodes(4);
        String stem = "🚀".repeat(199);
        Stream.of("a", "a.retry-1", stem + "x", stem + "y")
                .forEach(id -> submit(step(id, 1).setPayload("1")));
        runUntilEnded(4, MINUTE);
        List<Job> first = planBatch();
        assertThat(first)
                .allSatisfy(JobRules::check)
                .extracting(Job::getId)
                .doesNotHaveDuplicates()
                .hasSize(4)
                .startsWith("a.retry-2", "a.retry-1.retry-1");
        first.forEach(job -> pool.write(Input.JOBS, job));
        runUntilEnded(8, HOUR);
        assertThat(planBatch())
                .allSatisfy(JobRules::check)
                .extracting(Job::getId)
                .hasSize(4)
                .startsWith("a.retry-3", "a.retry-1.retry-2");
    }

    @Test
    void jobsThatClaimToRetryEachOtherStillHaveALatest() {
        submit(step("a", 1).setRetryOf("b"));
        submit(step("b", 1).setRetryOf("a"));
        submit(step("c", 1).setRetryOf("c"));
        pool.run(SECOND);
        assertThat(jobs().latest("a").map(StoredJob::id)).contains("b");
        assertThat(batch().counts().jobs()).isEqualTo(2);
    }

    @Test
    void aHeldJobSaysWhatItWaitsFor() {
        submit(step("timed", 1).setNotBefore(HOUR));
        submit(step("child", 1, "timed"));
        submit(step("early", 1, "timed", "absent"));
        pool.run(SECOND);
        assertThat(Stream.of("timed", "child", "early")
                        .map(id -> Hold.reason(stored(id), jobs(), pool.now()).orElseThrow()))
                .containsExactly(
                        "waiting until 1970-01-01T01:00:00Z",
                        "waiting for 'timed' to end",
                        "waiting for 'absent' to be submitted");
        assertThat(Hold.reason(stored("timed"), jobs(), HOUR)).isEmpty();
        assertThat(jobs().children(stored("timed"), 10))
                .extracting(StoredJob::id)
                .containsExactly("child", "early");
    }

    @Test
    void theEndIsExpectedByWorkOrByTheLongestPathWhichTheTimelineMarks() {
        submit(step("last", SECOND, "quick", "slow"));
        submit(step("quick", 2 * SECOND));
        submit(step("slow", 5 * SECOND));
        pool.run(SECOND);
        assertThat(report().expectedEnd(members(1), job -> false)).hasValue(pool.now() + 8 * SECOND);
        assertThat(report().expectedEnd(members(8), job -> false)).hasValue(pool.now() + 6 * SECOND);
        assertThat(report().expectedEnd(members(8), job -> true)).isEmpty();
        assertThat(report().expectedEnd(List.of(), job -> false)).isEmpty();
        nodes(2);
        runUntilEnded(3, MINUTE);
        assertThat(report().timeline().map(bar -> bar.run().job().id() + " " + bar.critical()))
                .containsExactly("last true", "slow true", "quick false");
        submit(step("unknown", 0).setKind("new").setDelay(HOUR));
        pool.run(SECOND);
        assertThat(report().expectedEnd(members(8), job -> false)).isEmpty();
    }

    @Test
    void onlyAttemptsThatStartedAreRuns() {
        nodes(1);
        submit(step("flaky", 100).setPayload("1").setMaxAttempts(2));
        submit(step("needless", 100, "flaky").setRunIf(RunIf.FAILED));
        runUntilEnded(2, MINUTE);
        assertThat(Run.allOf(stored("flaky"), jobs()))
                .extracting(run -> run.status().getState())
                .containsExactly(JobState.FAILED, JobState.SUCCEEDED);
        assertThat(Run.allOf(stored("needless"), jobs())).isEmpty();
        assertThat(batch().counts()).isEqualTo(new Counts(0, 0, 0, 1, 0, 1, 1));
    }

    private static Job.Builder step(String id, long cost, String... parents) {
        return job(id, cost).setBatch("b").setMaxAttempts(1).setAfter(List.of(parents));
    }

    private static List<Member> members(int cores) {
        ExecutorInfo info = ExecutorInfo.newBuilder()
                .setCores(cores)
                .setSpeed(1)
                .setMemoryMb(0)
                .build();
        return List.of(new Member("n", "n", 0, Optional.of(info), new Usage(), false));
    }

    private JobTable jobs() {
        return pool.state().jobs();
    }

    private StoredJob stored(String id) {
        return jobs().get(id).orElseThrow();
    }

    private BatchTally batch() {
        return jobs().batch("b").orElseThrow();
    }

    private BatchReport report() {
        return new BatchReport(pool.state(), pool.state().jobs().jobsOf(batch()), pool.now());
    }

    private List<Job> planBatch() {
        return new RetryPlan(jobs(), jobs().jobsOf(batch()), FAILED).jobs().toList();
    }
}
