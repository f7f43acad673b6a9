package io.evenkeel.internal.scheduling;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.evenkeel.internal.scheduling.ledger.LedgerLimits;
import io.evenkeel.internal.scheduling.placement.JobSettings;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.placement.Placement;
import io.evenkeel.schemas.JobResult;
import io.evenkeel.schemas.JobState;
import io.evenkeel.schemas.TaskStatus;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LifeCycleTest extends Scenario {
    @Test
    void aRepeatIsANoOpEvenAfterTheEndAndOtherContentIsRefused() {
        node("a", 1);
        submit(job("j", 100));
        submit(job("j", 100));
        runUntil("j", JobState.SUCCEEDED, 5 * SECOND);
        pool.restartGateway();

        submit(job("j", 100));
        pool.run(15 * SECOND);

        assertThat(starts()).hasSize(1);
        submit(job("j", 200));
        assertThatThrownBy(() -> pool.run(SECOND))
                .hasMessage("job 'j': field 'id' is taken by a job with other content");
    }

    @Test
    void aRetryBacksOffAndGoesToAnotherNode() {
        node("a", 1);
        node("b", 1);
        submit(job("flaky", 100).setPayload("2").setOrigin("a"));

        runUntil("flaky", JobState.SUCCEEDED, 10 * SECOND);

        assertThat(nodesOf("flaky")).containsExactly("a", "b", "a");
        assertThat(result("flaky").getTasks().get(0).getWaitMs()).isGreaterThan(1000 + 2000);
    }

    @Test
    void aJobFailsAfterItsLastAttemptOnTheOnlyNode() {
        node("a", 1);
        submit(job("doomed", 100).setPayload("99"));

        runUntil("doomed", JobState.FAILED, 10 * SECOND);

        assertThat(nodesOf("doomed")).containsExactly("a", "a", "a");
        assertThat(result("doomed").getReason()).contains("as planned");
    }

    @Test
    void aTimeoutIsAFailureWhateverTheHandlerReturns() {
        node("a", 1);
        submit(job("slow", HOUR).setTimeout(2000L).setMaxAttempts(1));

        runUntil("slow", JobState.FAILED, 5 * SECOND);

        assertThat(result("slow").getReason()).contains("timed out after 2s");
    }

    @Test
    void aJobOfManyTasksSpreadsOutAndEndsWhenAllHave() {
        node("a", 4);
        node("b", 4);
        submit(job("many", 3000).setTasks(40));
        pool.run(8 * SECOND);
        assertThat(state("many")).isEqualTo(JobState.RUNNING);
        pool.restartGateway();

        runUntil("many", JobState.SUCCEEDED, 30 * SECOND);

        assertThat(nodesOf("many")).hasSize(40).contains("a", "b");
        assertThat(result("many").getTasks())
                .extracting(TaskStatus::getState)
                .hasSize(40)
                .containsOnly(JobState.SUCCEEDED);
    }

    @Test
    void aJobRunsForHoursOnceAndUndisturbed() {
        node("a", 1);
        submit(job("long", 2 * HOUR));

        runUntil("long", JobState.SUCCEEDED, 2 * HOUR + MINUTE);

        assertThat(pool.assignments()).hasSize(1);
    }

    @ParameterizedTest
    @CsvSource({"running,RUNNING", "assigned,ASSIGNED", "queued,QUEUED", "retrying,QUEUED"})
    void cancellingEndsAJobInAnyStateAndFreesItsNode(String id, JobState before) {
        configureFixedInterval();
        SleepingNode node = node("a", 1);
        submit(job("retrying", 10).setPayload("99").setPriority(2).setMaxAttempts(2));
        submit(job("running", 8000).setPriority(1));
        submit(job("assigned", 7000));
        submit(job("queued", 7000));
        runUntil("running", JobState.RUNNING, 5 * SECOND);
        assertThat(state(id)).isEqualTo(before);
        int assignedBefore = nodesOf(id).size();

        pool.request(RequestKind.CANCEL, id);
        runUntil(id, JobState.CANCELLED, 200);
        runUntilEnded(4, id.equals("retrying") ? 24 * SECOND : 17 * SECOND);

        assertThat(result(id).getState()).isEqualTo(JobState.CANCELLED);
        assertThat(nodesOf(id)).hasSize(assignedBefore);
        assertThat(node.attempts()).isZero();
    }

    @Test
    void cancellingAJobThatHasEndedChangesNothing() {
        node("a", 1);
        submit(job("j", 10));
        runUntil("j", JobState.SUCCEEDED, 5 * SECOND);

        pool.request(RequestKind.CANCEL, "j");
        pool.run(SECOND);

        assertThat(state("j")).isEqualTo(JobState.SUCCEEDED);
    }

    @Test
    void endedJobsExpireByAgeAndByNumberAndLeaveNothingBehind() {
        configure(new JobSettings(new LedgerLimits(1000, Duration.ofMinutes(1), 10), Map.of(), Placement.LEAST_FILLED));
        node("a", 4);
        submit("j", 15, job("", 10).setTasks(2));
        runUntilEnded(15, 5 * SECOND);
        assertThat(pool.state().jobs().oldestFirst()).hasSize(5);

        pool.run(2 * MINUTE);

        assertThat(pool.state().jobs().oldestFirst()).isEmpty();
        assertThat(pool.state().jobs().stages()).isEmpty();
        assertThat(pool.ledgerKeys())
                .containsExactlyInAnyOrder("checkpoint", "step/1", "step/2", "kind/sleep", "usage/00000000/default");
    }

    @Test
    void aJobThatWaitedThroughAnOutageShowsItsRealStart() {
        submit(job("patient", 1000));
        runUntil("patient", JobState.QUEUED, SECOND);
        pool.sitOut(90 * SECOND);
        node("a", 1);
        runUntilEnded(1, MINUTE);

        JobResult result = result("patient");
        TaskStatus task = result.getTasks().get(0);
        assertThat(task.getWaitMs()).isGreaterThan(90 * SECOND);
        assertThat(result.getEndedAt() - (result.getSubmittedAt() + task.getWaitMs() + task.getRunMs()))
                .isBetween(0L, 100L);
    }
}
