package io.evenkeel.internal.scheduling;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.scheduling.state.Input;
import io.evenkeel.internal.schemas.QueueEntry;
import io.evenkeel.internal.schemas.Report;
import io.evenkeel.internal.schemas.ReportKind;
import io.evenkeel.internal.schemas.Request;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.schemas.Action;
import io.evenkeel.schemas.Assignment;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobResult;
import io.evenkeel.schemas.JobState;
import io.evenkeel.schemas.TaskStatus;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The jobs of one order key, bound to a node together. */
class RunsTest extends Scenario {
    @Test
    void aKeysJobsWaitOnOneNodeWithinTheHorizonAndEndInOrder() {
        List<SleepingNode> nodes = nodes(4, 4);
        submit("j", 200, keyed(""));
        pool.run(2 * SECOND);

        assertThat(nodes)
                .extracting(SleepingNode::attempts)
                .satisfiesExactlyInAnyOrder(
                        many -> assertThat(many).isBetween(10, 21),
                        none -> assertThat(none).isZero());
        pool.restartGateway();
        runUntilEnded(200, 5 * SECOND);
        assertEndedInOrder(200);
        assertThat(starts()).hasSize(200);
    }

    @Test
    void aFailureSendsTheRestOfTheRunBackAtNoCostToThem() {
        nodes(4);
        submit("j", 20, keyed("").setMaxAttempts(1));
        submit(keyed("j20").setPayload("1"));
        IntStream.range(21, 40).forEach(index -> submit(keyed("j" + index).setMaxAttempts(1)));
        runUntilEnded(40, MINUTE);

        assertEndedInOrder(40);
        assertThat(result("j21").getTasks().get(0))
                .extracting(TaskStatus::getAttempt, TaskStatus::getMoves)
                .containsExactly(2, 1);
    }

    @Test
    void aLostNodesRunGoesOnElsewhereFromItsFirstUnreportedJob() {
        List<SleepingNode> nodes = nodes(4, 1);
        submit("j", 100, keyed(""));
        runUntilEnded(30, MINUTE);
        nodes.get(0).kill();
        runUntilEnded(100, MINUTE);

        assertEndedInOrder(100);
        assertThat(nodesOf("j29")).containsExactly("n0");
        assertThat(nodesOf("j33")).containsExactly("n0", "n1");
    }

    @Test
    void cancellingAJobOfARunLetsNoLaterOnePassThoseAheadOfIt() {
        nodes(4);
        submit("j", 40, keyed(""));
        runUntil("j30", JobState.ASSIGNED, MINUTE);
        pool.request(RequestKind.CANCEL, "j30");
        runUntilEnded(40, MINUTE);

        assertThat(pool.results())
                .filteredOn(result -> result.getState() == JobState.SUCCEEDED)
                .extracting(JobResult::getId)
                .containsExactlyElementsOf(IntStream.range(0, 40)
                        .filter(index -> index != 30)
                        .mapToObj(index -> "j" + index)
                        .toList());
    }

    @Test
    void aSuccessThatOvertakesTheLostReportAheadOfItDoesNotCount() {
        nodes(4);
        submit("j", 40, keyed(""));
        runUntil("j30", JobState.ASSIGNED, MINUTE);
        Assignment early = starts().get(30);
        pool.write(
                Input.REPORTS,
                Report.newBuilder()
                        .setKind(ReportKind.SUCCEEDED)
                        .setJob("j30")
                        .setSequence(early.getSequence())
                        .setTask(0)
                        .setAttempt(1)
                        .build());
        runUntilEnded(40, MINUTE);

        assertEndedInOrder(40);
        assertThat(told(Action.RECALL))
                .as("so that nothing is bound behind it again")
                .containsExactly("j29");
    }

    @Test
    void aPausedQueueTakesItsRunsBack() {
        SleepingNode node = nodes(4).get(0);
        submit("j", 200, keyed(""));
        pool.run(2 * SECOND);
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
        pool.run(100);

        assertThat(node.attempts()).isZero();
    }

    @Test
    void aJobThatIsHeldByAnythingElseOrNeedsAnotherNodeJoinsNoRun() {
        nodes(4);
        node("other", 1, "rare=yes");
        submit("j", 5, keyed(""));
        submit(keyed("j5").setDelay(2 * SECOND));
        submit(keyed("j6").setAfter(List.of("long")));
        submit(keyed("j7").setRequires(Map.of("rare", "yes")));
        submit(job("long", 4 * SECOND).setKind("long"));

        pool.run(SECOND);
        assertThat(state("j5")).isEqualTo(JobState.QUEUED);
        pool.run(2 * SECOND);
        assertThat(state("j6")).isEqualTo(JobState.QUEUED);
        runUntil("j7", JobState.SUCCEEDED, MINUTE);
        assertThat(nodesOf("j7")).containsExactly("other");
    }

    @Test
    void keysThatCrowdOneNodeSpreadToOneThatJoins() {
        nodes(1);
        IntStream.range(0, 800).forEach(index -> submit(keyed("j" + index).setOrderKey("k" + index % 4)));
        pool.run(SECOND);
        node("joiner", 3);

        assertThat(timeUntilEnded(800)).isLessThan(800 * 20 / 4 + SECOND);
    }

    @Test
    void aNodeThatKnowsNoRunsGetsOneJobAtATime() {
        SleepingNode old =
                pool.startNode("old", executor("old", 4).setRuns(false).build());
        submit("j", 50, keyed(""));

        assertThat(pool.runUntil(() -> old.attempts() > 1, 10 * SECOND)).isFalse();
        assertEndedInOrder(50);
    }

    private void assertEndedInOrder(int jobs) {
        assertThat(pool.results())
                .allMatch(result -> result.getState() == JobState.SUCCEEDED)
                .extracting(JobResult::getId)
                .containsExactlyElementsOf(
                        IntStream.range(0, jobs).mapToObj(index -> "j" + index).toList());
    }

    private static Job.Builder keyed(String id) {
        return job(id, 20, 20).setOrderKey("k");
    }
}
