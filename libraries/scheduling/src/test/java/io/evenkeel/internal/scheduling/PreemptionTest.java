package io.evenkeel.internal.scheduling;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.schemas.Action;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobResult;
import io.evenkeel.schemas.JobState;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PreemptionTest extends Scenario {
    @Test
    void oneUrgentJobEvictsNoMoreThanItNeedsAndTheYoungestFirst() {
        nodes(4);
        submit("old", 2, background());
        pool.run(10 * SECOND);
        submit("young", 2, background());
        pool.run(10 * SECOND);
        submit(urgent("urgent").setCores(2));
        runUntil("urgent", JobState.RUNNING, SECOND);

        assertThat(told(Action.PREEMPT)).containsExactlyInAnyOrder("young0", "young1");
        assertThat(pool.state()
                        .jobs()
                        .get("young0")
                        .orElseThrow()
                        .statuses()
                        .get(0)
                        .getReason())
                .contains("preempted by 'urgent'");
    }

    @Test
    void oneWideVictimIsPreferredToSeveralNarrowOnes() {
        nodes(4);
        submit(background().setId("wide").setCores(2));
        pool.run(10 * SECOND);
        submit("narrow", 2, background());
        pool.run(10 * SECOND);
        submit(urgent("urgent").setCores(2));
        runUntil("urgent", JobState.RUNNING, SECOND);

        assertThat(told(Action.PREEMPT)).containsExactly("wide");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void twoDoNotCountTheSameVictimNorTakeMoreWhileItStops(boolean failover) {
        nodes(4).get(0).setStoppingMs(6 * SECOND);
        submit("background", 4, background());
        pool.run(10 * SECOND);
        submit(urgent("first"));
        pool.run(SECOND);
        if (failover) {
            pool.restartGateway();
        }
        submit(urgent("second"));
        pool.run(8 * SECOND);

        assertThat(List.of(state("first"), state("second"))).containsOnly(JobState.RUNNING);
        assertThat(told(Action.PREEMPT)).hasSize(2).doesNotHaveDuplicates();
    }

    @Test
    void aVictimDoesNotTakeItsRoomBackAndRunsLaterWithNoFailureCounted() {
        nodes(2).get(0).setStoppingMs(2 * SECOND);
        submit("victim", 2, job("", 30 * SECOND).setPreemptible(true).setMaxAttempts(1));
        submit("filler", 10, job("", 30 * SECOND).setPreemptible(true));
        pool.run(10 * SECOND);
        submit(urgent("urgent").setCores(2).setCost(10 * SECOND));
        runUntilEnded(3, 2 * MINUTE);

        assertThat(told(Action.START).subList(0, 3)).containsExactly("victim0", "victim1", "urgent");
        assertThat(pool.results()).extracting(JobResult::getState).containsOnly(JobState.SUCCEEDED);
        assertThat(told(Action.PREEMPT)).hasSize(2);
    }

    @Test
    void onlyWhatAllowsItAndIsOutrankedIsPreempted() {
        nodes(2);
        submit(job("fixed", HOUR));
        submit(background().setId("equal").setPriority(9));
        pool.run(10 * SECOND);
        submit(urgent("urgent"));
        pool.run(MINUTE);

        assertThat(told(Action.PREEMPT)).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"8, 0, 4", "7, 0, 3", "7, 9, 4"})
    void aQueueBelowItsShareTakesItAndTwoQueuesDoNotPreemptEachOtherInALoop(int cores, int priority, int taken) {
        nodes(cores);
        submit("a", 20, background().setQueue("a"));
        pool.run(10 * SECOND);
        submit("b", 20, background().setQueue("b").setPriority(priority));
        pool.run(5 * MINUTE);

        assertThat(running("b")).isEqualTo(taken);
        assertThat(told(Action.PREEMPT)).hasSize(taken).allMatch(id -> id.startsWith("a"));
    }

    @Test
    void anUrgentGangTakesSeveralNodesAtOnceAndAGangGoesAsAWhole() {
        nodes(2, 2);
        submit(background().setId("victim").setTasks(4).setGang(true));
        pool.run(10 * SECOND);
        submit(urgent("too large").setTasks(5).setGang(true));
        submit(urgent("urgent").setTasks(3).setGang(true).setCost(5 * SECOND));
        runUntil("urgent", JobState.SUCCEEDED, 7 * SECOND);

        assertThat(told(Action.PREEMPT)).hasSize(4);
        runUntil("victim", JobState.RUNNING, 2 * SECOND);
    }

    @Test
    void aJobThatNeedsADeviceEvictsWhatHoldsOne() {
        pool.startNode("a", executor("a", 8).setResources(Map.of("gpu", 1)).build());
        submit(background().setId("holder").setResources(Map.of("gpu", 1.0)));
        pool.run(10 * SECOND);
        submit("cpu", 3, background());
        pool.run(10 * SECOND);
        submit(urgent("urgent").setResources(Map.of("gpu", 0.5)));
        runUntil("urgent", JobState.RUNNING, SECOND);

        assertThat(told(Action.PREEMPT)).containsExactly("holder");
    }

    private static Job.Builder background() {
        return job("", 100 * HOUR).setPreemptible(true);
    }

    private static Job.Builder urgent(String id) {
        return job(id, HOUR).setPriority(9);
    }
}
