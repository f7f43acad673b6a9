package io.evenkeel.internal.executor;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.executor.Completion;
import io.evenkeel.internal.executor.handlers.Ending;
import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.internal.schemas.Promise;
import io.evenkeel.internal.schemas.Report;
import io.evenkeel.internal.schemas.ReportKind;
import io.evenkeel.schemas.Action;
import io.evenkeel.schemas.Assignment;
import io.evenkeel.schemas.Job;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class RunQueueTest implements RunQueue.Effects {
    private final List<String> effects = new ArrayList<>();
    private boolean congested;
    private final RunQueue queue = new RunQueue(
            ExecutorInfo.newBuilder()
                    .setCores(2)
                    .setSpeed(1.0)
                    .setMemoryMb(100)
                    .setRecalls(true)
                    .build(),
            "me",
            this);

    @Test
    void aBlockedAttemptIsPassedOnlyByOneThatWillNotDelayIt() {
        queue.onCaughtUp(0, 0);
        Assignment longer = start(3, 1);
        longer.setEstimate(1001);
        queue.onAssignments(List.of(start(1, 1), start(2, 2), longer, start(4, 1)), 0);
        assertThat(effects).containsExactly("STARTED 1", "start 1", "STARTED 4", "start 4");

        queue.onEnded(new AttemptId(4, 0, 1), Ending.of(Completion.succeeded()), 5);
        queue.onEnded(new AttemptId(1, 0, 1), Ending.of(Completion.succeeded()), 10);
        assertThat(effects).endsWith("SUCCEEDED 4", "SUCCEEDED 1", "STARTED 2", "start 2");
    }

    @Test
    void theStartOfABriefFirstAttemptIsReportedOnlyIfItOutlastsATick() {
        List<Assignment> brief = List.of(start(1, 2), start(2, 2), start(3, 2));
        brief.forEach(assignment -> assignment.setEstimate(2));
        brief.get(2).setAttempt(2);
        queue.onCaughtUp(0, 0);
        queue.onAssignments(brief, 0);

        queue.onEnded(new AttemptId(1, 0, 1), Ending.of(Completion.succeeded()), 1);
        queue.tick(100);
        queue.tick(200);
        queue.onEnded(new AttemptId(2, 0, 1), Ending.of(Completion.succeeded()), 250);

        assertThat(effects)
                .containsExactly(
                        "start 1", "SUCCEEDED 1", "start 2", "STARTED 2", "SUCCEEDED 2", "STARTED 3", "start 3");
    }

    @Test
    void priorityGoesFirstWithinAQueueAndTakesNoTurnOfAnother() {
        List<Assignment> line = List.of(start(1, 2), start(2, 2), start(3, 2), start(4, 2));
        line.get(2).getJob().setQueue("other");
        line.get(3).getJob().setPriority(9);
        queue.onCaughtUp(0, 0);
        line.forEach(assignment -> queue.onAssignments(List.of(assignment), 0));

        List.of(1, 4, 3)
                .forEach(
                        sequence -> queue.onEnded(new AttemptId(sequence, 0, 1), Ending.of(Completion.succeeded()), 1));
        assertThat(effects)
                .filteredOn(effect -> effect.startsWith("start"))
                .containsExactly("start 1", "start 4", "start 3", "start 2");
    }

    @Test
    void aJobOfARunStartsOnlyOnceKafkaHasTheSuccessOfTheOneAhead() {
        queue.onCaughtUp(0, 0);
        queue.onAssignments(List.of(following(1, 0), following(2, 1)), 0);
        queue.onEnded(new AttemptId(1, 0, 1), Ending.of(Completion.succeeded()), 1);
        assertThat(effects).containsExactly("STARTED 1", "start 1", "SUCCEEDED 1");

        queue.onStored(List.of(Occupant.report(start(1, 1), ReportKind.SUCCEEDED, null)), 2);
        queue.onEnded(new AttemptId(2, 0, 1), Ending.of(Completion.succeeded()), 3);
        queue.onStored(List.of(Occupant.report(start(2, 1), ReportKind.SUCCEEDED, null)), 4);
        queue.onAssignments(List.of(following(3, 2)), 5);
        assertThat(effects).endsWith("STARTED 2", "start 2", "SUCCEEDED 2", "STARTED 3", "start 3");
    }

    @Test
    void whatFollowsAFailureOrAnAttemptThatItNeverHadIsGivenBack() {
        queue.onCaughtUp(0, 0);
        queue.onAssignments(List.of(following(1, 0), following(2, 1), following(3, 2)), 0);
        queue.onEnded(new AttemptId(1, 0, 1), Ending.of(Completion.failed("as planned")), 1);
        queue.onAssignments(List.of(following(4, 3), following(9, 8)), 2);

        assertThat(effects).endsWith("FAILED 1", "RETURNED 2", "RETURNED 3", "RETURNED 4", "RETURNED 9");
        assertThat(queue.waitingCount()).isZero();
    }

    @Test
    void anAbridgedAssignmentWhoseJobItNeverHadIsGivenBack() {
        Assignment abridged = start(1, 1);
        abridged.setAbridged(true);
        queue.onCaughtUp(0, 0);
        queue.onAssignments(List.of(abridged), 0);

        assertThat(effects).containsExactly("RETURNED 1");
    }

    @Test
    void aRecallReturnsAWaitingAttemptOnceAndIsTooLateForARunningOne() {
        queue.onCaughtUp(0, 0);
        queue.onAssignments(List.of(start(1, 2), start(2, 2)), 0);
        List<Assignment> recalls = Stream.of(start(1, 2), start(2, 2))
                .map(start ->
                        Assignment.newBuilder(start).setAction(Action.RECALL).build())
                .toList();

        queue.onAssignments(recalls, 1);
        queue.onAssignments(recalls, 2);
        queue.onEnded(new AttemptId(1, 0, 1), Ending.of(Completion.succeeded()), 3);

        assertThat(effects).containsExactly("STARTED 1", "start 1", "RETURNED 2", "SUCCEEDED 1");
    }

    @Test
    void askedToConfirmItOwnsUpToWhatRunsAndReturnsWhatItDoesNotHave() {
        queue.onCaughtUp(0, 0);
        queue.onAssignments(List.of(start(1, 2), start(2, 2)), 0);
        effects.clear();

        queue.onAssignments(
                Stream.of(start(1, 2), start(2, 2), start(3, 2))
                        .map(start -> Assignment.newBuilder(start)
                                .setAction(Action.CONFIRM)
                                .build())
                        .toList(),
                1);

        assertThat(effects).containsExactly("STARTED 1", "RETURNED 3");
    }

    @Test
    void afterAPauseNothingStartsUntilTheOrdersToStopHaveBeenRead() {
        queue.onCaughtUp(0, 0);
        queue.onAssignments(List.of(start(1, 1), start(2, 1)), 15_000);
        queue.onAssignments(
                List.of(Assignment.newBuilder(start(1, 1))
                        .setAction(Action.STOP)
                        .build()),
                15_001);
        queue.onCaughtUp(15_000, 15_002);

        assertThat(effects).containsExactly("RETURNED 1", "STARTED 2", "start 2");
    }

    @Test
    void anOrderToStopIsAnsweredOnlyOnceTheHandlerHasReturned() {
        queue.onCaughtUp(0, 0);
        queue.onAssignments(List.of(start(1, 1)), 0);
        List<Assignment> stop = List.of(
                Assignment.newBuilder(start(1, 1)).setAction(Action.STOP).build());
        queue.onAssignments(stop, 1);
        queue.onAssignments(stop, 2);
        assertThat(effects).containsExactly("STARTED 1", "start 1", "interrupt 1");

        queue.onEnded(new AttemptId(1, 0, 1), Ending.of(Completion.succeeded()), 3);
        assertThat(effects).endsWith("interrupt 1", "RETURNED 1");
    }

    @Test
    void whatWasMeantForAnEarlierRunIsIgnored() {
        queue.onCaughtUp(0, 0);
        queue.onAssignments(
                List.of(Assignment.newBuilder(start(1, 1))
                        .setIncarnation("before")
                        .build()),
                0);

        assertThat(effects).isEmpty();
    }

    @Test
    void aHandlerThatIgnoresItsTimeoutIsReportedOnceAndKeepsItsCores() {
        Assignment stubborn = start(1, 2);
        stubborn.getJob().setTimeout(100L);
        queue.onCaughtUp(0, 0);
        queue.onAssignments(List.of(stubborn, start(2, 1)), 0);
        queue.tick(100);
        queue.onCaughtUp(10_100, 10_100);
        queue.tick(10_100);
        assertThat(effects).containsExactly("STARTED 1", "start 1", "interrupt 1", "FAILED 1");

        queue.onEnded(new AttemptId(1, 0, 1), Ending.of(Completion.succeeded()), 10_200);
        assertThat(effects).endsWith("FAILED 1", "STARTED 2", "start 2");
    }

    @Test
    void aCommandIsNotReportedAndSoNotRetriedWhileItHasTimeToStop() {
        RunQueue patient = new RunQueue(
                ExecutorInfo.newBuilder()
                        .setCores(2)
                        .setSpeed(1.0)
                        .setMemoryMb(100)
                        .setRecalls(true)
                        .build(),
                "me",
                60_000,
                this);
        Assignment command = start(1, 2);
        command.getJob().setType("command");
        command.getJob().setTimeout(100L);
        patient.onCaughtUp(0, 0);
        patient.onAssignments(List.of(command), 0);
        patient.tick(100);
        patient.tick(60_100);
        assertThat(effects).endsWith("interrupt 1");
        patient.tick(70_100);
        assertThat(effects).endsWith("FAILED 1");
    }

    @Test
    void whatAShutdownCutsShortIsGivenBackAndNeverSucceeds() {
        queue.onCaughtUp(0, 0);
        queue.onAssignments(List.of(start(1, 2), start(2, 1)), 0);
        queue.drain(1);
        queue.cutShort(2);
        queue.onEnded(new AttemptId(1, 0, 1), Ending.of(Completion.succeeded()), 3);

        assertThat(effects).containsExactly("STARTED 1", "start 1", "RETURNED 2", "interrupt 1", "RETURNED 1");
    }

    @Test
    void occupiedWorkCountsWhatIsLeftWhatWaitsWhatOverranAndWhatIsOnItsWay() {
        queue.onCaughtUp(0, 0);
        queue.onAssignments(List.of(start(1, 1), start(2, 2)), 0);
        List<Promise> promised = List.of(new Promise(7L, 1000L), new Promise(8L, 50L));

        assertThat(queue.occupied(10_000, promised, false, 400)).isEqualTo(600 + 1000 + 50);
        assertThat(queue.occupied(10_000, promised, true, 400)).isEqualTo(600);
        assertThat(queue.occupied(10_000, List.of(), false, 4000)).isEqualTo(3000 + 1000);
    }

    @Test
    void nothingStartsWhileTooManyReportsWaitToBeWritten() {
        congested = true;
        queue.onCaughtUp(0, 0);
        queue.onAssignments(List.of(start(1, 1)), 0);
        assertThat(effects).isEmpty();

        congested = false;
        queue.tick(100);
        assertThat(effects).containsExactly("STARTED 1", "start 1");
    }

    @Override
    public boolean isCongested() {
        return congested;
    }

    @Override
    public void start(Assignment assignment, Map<String, List<Integer>> devices) {
        effects.add("start " + assignment.getSequence());
    }

    @Override
    public void interrupt(AttemptId attempt) {
        effects.add("interrupt " + attempt.sequence());
    }

    @Override
    public void report(Report report) {
        effects.add(report.getKind() + " " + report.getSequence());
    }

    private static Assignment start(long sequence, int cores) {
        return Assignment.newBuilder()
                .setAction(Action.START)
                .setStep(7)
                .setNode("n")
                .setIncarnation("me")
                .setJob(Job.newBuilder()
                        .setType("t")
                        .setCost(1000)
                        .setCores(cores)
                        .build())
                .setSequence(sequence)
                .setTask(0)
                .setAttempt(1)
                .setPatienceMs(20_000)
                .build();
    }

    private static Assignment following(int sequence, int ahead) {
        Assignment assignment = start(sequence, 1);
        assignment.getJob().setOrderKey("k");
        assignment.setFollowsSequence(ahead);
        assignment.setFollowsAttempt(ahead == 0 ? 0 : 1);
        return assignment;
    }
}
