package io.evenkeel.internal.scheduling;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.scheduling.state.Input;
import io.evenkeel.internal.scheduling.state.StoredJob;
import io.evenkeel.internal.schemas.QueueEntry;
import io.evenkeel.internal.schemas.Report;
import io.evenkeel.internal.schemas.ReportKind;
import io.evenkeel.internal.schemas.Request;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.internal.schemas.TaskEntry;
import io.evenkeel.schemas.Action;
import io.evenkeel.schemas.Assignment;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobResult;
import io.evenkeel.schemas.JobState;
import io.evenkeel.schemas.RunIf;
import io.evenkeel.schemas.TaskStatus;
import java.util.List;
import org.junit.jupiter.api.Test;

/** What the ledger counts, remembers and publishes of attempts. */
class AttemptAccountsTest extends Scenario {

    @Test
    void aLostNodeCostsAnAttemptOfWhatRanAndNoneOfWhatWaited() {
        SleepingNode node = nodes(1).get(0);
        submit(job("runs", HOUR).setMaxAttempts(1));
        runUntil("runs", JobState.RUNNING, SECOND);
        pool.run(3 * SECOND);
        node.kill();
        pool.run(5 * SECOND);
        SleepingNode second = node("second", 1);
        pool.run(3 * SECOND);
        second.kill();
        submit(job("waits", 100).setMaxAttempts(1));
        runUntil("waits", JobState.ASSIGNED, SECOND);
        node("third", 1);
        runUntilEnded(2, MINUTE);

        assertThat(result("runs").getReason()).contains("its node was lost");
        assertThat(result("runs").getTasks().get(0).getRunMs())
                .as("until its node fell silent")
                .isBetween(2 * SECOND, 4 * SECOND);
        assertThat(result("waits").getState()).isEqualTo(JobState.SUCCEEDED);
        assertThat(nodesOf("waits")).containsExactly("second", "third");
    }

    @Test
    void aResultTellsOfItsJobAndOfTheAttemptThatEndedIt() {
        nodes(1);
        submit(job("j", HOUR).setQueue("q").setMaxAttempts(1));
        runUntil("j", JobState.RUNNING, SECOND);
        long submittedAt = stored("j").entry().getSubmittedAt();
        pool.write(
                Input.REPORTS,
                Report.newBuilder()
                        .setKind(ReportKind.FAILED)
                        .setJob("j")
                        .setSequence(starts().get(0).getSequence())
                        .setTask(0)
                        .setAttempt(1)
                        .setExitStatus(3)
                        .build());
        runUntilEnded(1, SECOND);

        assertThat(result("j"))
                .extracting(JobResult::getType, JobResult::getQueue, JobResult::getSubmittedAt)
                .containsExactly("sleep", "q", submittedAt);
        assertThat(result("j").getTasks().get(0).getExitStatus()).contains(3);
    }

    @Test
    void theNextGatewayGivesNoJobTheNumberOfAnEarlierOne() {
        nodes(1);
        submit(job("before", 10));
        runUntilEnded(1, SECOND);
        pool.restartGateway();
        submit(job("after", 10));
        runUntilEnded(2, MINUTE);

        assertThat(starts()).extracting(Assignment::getSequence).containsExactly(1L, 2L);
    }

    @Test
    void aCancelledJobDoesNotStartWhenItsDelayEnds() {
        nodes(1);
        submit(job("j", 10).setDelay(5 * SECOND));
        pool.run(SECOND);
        pool.request(RequestKind.CANCEL, "j");
        pool.run(10 * SECOND);

        assertThat(state("j")).isEqualTo(JobState.CANCELLED);
        assertThat(starts()).isEmpty();
    }

    @Test
    void aNodeIsNotSentAJobsParents() {
        nodes(1);
        submit(job("parent", 10));
        submit(job("child", 10).setAfter(List.of("parent")).setRunIf(RunIf.ENDED));
        runUntilEnded(2, SECOND);

        assertThat(starts().get(1).getJob())
                .extracting(Job::getAfter, Job::getRunIf)
                .containsExactly(List.of(), RunIf.SUCCEEDED);
        assertThat(stored("child").job().getAfter()).containsExactly("parent");
    }

    @Test
    void aPreemptionIsCountedAndItsAttemptIsRemembered() {
        nodes(1);
        submit(job("victim", HOUR).setPreemptible(true));
        pool.run(10 * SECOND);
        submit(job("urgent", HOUR).setPriority(9));
        runUntil("urgent", JobState.RUNNING, SECOND);

        TaskEntry task = stored("victim").task(0);
        assertThat(List.of(task.getPreemptions(), task.getFailures())).containsExactly(1, 0);
        assertThat(task.getDisplacedBy()).isEmpty();
        assertThat(task.getEarlier()).extracting(TaskStatus::getState).containsExactly(JobState.CANCELLED);
    }

    @Test
    void theFailureOfOneTaskOfAGangCountsForAllOfThem() {
        List<SleepingNode> nodes = nodes(1, 1);
        nodes.get(1).setBroken(true);
        submit(job("gang", HOUR).setGang(true).setTasks(2));
        pool.run(500);

        assertThat(List.of(stored("gang").task(0), stored("gang").task(1)))
                .allSatisfy(task -> {
                    assertThat(task.getFailures()).isEqualTo(1);
                    assertThat(task.getFailedOn()).containsExactly("n1");
                    assertThat(task.getEarlier()).hasSize(1);
                })
                .anyMatch(task -> task.getStatus().getReason().orElseThrow().startsWith("its gang starts again"));
    }

    @Test
    void anAttemptIsRecalledOnceWhileItsNodeDoesNotAnswer() {
        SleepingNode node = nodes(1).get(0);
        node.kill();
        submit(job("j", 100));
        runUntil("j", JobState.ASSIGNED, SECOND);
        pool.write(
                Input.REQUESTS,
                new Request(
                        RequestKind.QUEUE,
                        "default",
                        new QueueEntry("default", true, null, null, null, null),
                        0L,
                        null,
                        null,
                        null));
        pool.run(2 * SECOND);

        assertThat(told(Action.RECALL)).containsExactly("j");
    }

    private StoredJob stored(String id) {
        return pool.state().jobs().get(id).orElseThrow();
    }
}
