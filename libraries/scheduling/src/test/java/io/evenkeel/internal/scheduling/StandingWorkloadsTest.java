package io.evenkeel.internal.scheduling;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.scheduling.ledger.LedgerLimits;
import io.evenkeel.internal.scheduling.placement.JobSettings;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.internal.schemas.StepRecord;
import io.evenkeel.placement.NodeView;
import io.evenkeel.placement.Placement;
import io.evenkeel.placement.Requirements;
import io.evenkeel.schemas.Action;
import io.evenkeel.schemas.Allocation;
import io.evenkeel.schemas.Assignment;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobState;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Work flows on the last agreed workloads, and steps renew them beside it. */
class StandingWorkloadsTest extends Scenario {
    private static final long TWO_TICKS = 2 * InMemoryPool.TICK_MS;

    @Test
    void aJobIsAssignedInTheTransactionThatAcceptsItOrEndsItsParent() {
        nodes(4, 4);
        submit(job("parent", 0, 0));
        submit(job("child", 0, 0).setAfter(List.of("parent")));
        long steps = steps();

        pool.run(InMemoryPool.TICK_MS);
        assertThat(told(Action.START)).containsExactly("parent");
        pool.run(InMemoryPool.TICK_MS);
        assertThat(told(Action.START)).containsExactly("parent", "child");
        assertThat(steps()).isEqualTo(steps);
    }

    @Test
    void everyIdleCoreTakesABurstAtOnce() {
        nodes(2, 4, 8);
        submit("j", 100, job("", 0, MINUTE));
        pool.run(InMemoryPool.TICK_MS);

        assertThat(starts()).hasSize(14);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 100})
    void aPoolThatIsIdleOrFullOfLongJobsOpensNoStep(int jobs) {
        nodes(4, 4);
        submit("j", jobs, job("", 0, HOUR));
        pool.run(5 * SECOND);
        long before = steps();
        pool.run(MINUTE);

        assertThat(before).isBetween(1L, 4L);
        assertThat(steps()).isEqualTo(before);
    }

    @Test
    void whileWorkFlowsAStepComesAboutOnceASecondAndCountsIt() {
        nodes(4, 4);
        chain(500);
        long tookMs = timeUntilEnded(500);
        pool.run(3 * SECOND);

        assertThat(steps()).isBetween(tookMs / SECOND - 1, tookMs / SECOND + 4);
        assertThat(pool.state().steps().mapToInt(StepRecord::getAssigned).sum()).isEqualTo(500);
    }

    @Test
    void aPartlyLoadedPoolEndsLevelThoughOnlyItsNodesKnowTheirOtherLoad() {
        List<SleepingNode> nodes = nodes(16, 16, 8, 8);
        nodes.get(0).setBusyCores(6);
        nodes.get(2).setBusyCores(6);
        pool.run(3 * SECOND);
        submit("j", 14, job("", 0, HOUR));
        pool.run(SECOND);

        assertThat(nodes).extracting(SleepingNode::attempts).containsExactly(2, 8, 0, 4);
    }

    @Test
    void aNodeThatIsFullOfOtherLoadGetsNothingUntilThatEnds() {
        SleepingNode busy = nodes(2, 2).get(0);
        busy.setBusyCores(2);
        pool.run(3 * SECOND);
        submit("j", 10, job("", 0, HOUR));
        pool.run(20 * SECOND);
        assertThat(busy.attempts()).isZero();
        assertThat(steps()).as("steps that help nothing get rarer").isLessThan(35);

        busy.setBusyCores(0);
        assertThat(pool.runUntil(() -> busy.attempts() == 2, SECOND + 5 * TWO_TICKS))
                .isTrue();
    }

    @Test
    void theWorkloadBoundsWhatIsBoundAhead() {
        List<SleepingNode> nodes = nodes(4, 4);
        nodes.get(0).setBusyCores(3);
        submit("j", 3000, job("", 20, 20));
        pool.run(3 * SECOND);

        // A horizon of 400 ms holds 20 of these jobs on each core.
        assertThat(nodes.get(0).attempts()).isBetween(10, 21);
        assertThat(nodes.get(1).attempts()).isBetween(60, 81);
    }

    @Test
    void whatWasExpectedIsBoundAheadAtOnceAndTheRestAfterAStep() {
        nodes(4);
        submit(job("first", 20, 20));
        pool.run(5 * SECOND);
        submit("j", 1000, job("", 20, 20));

        pool.run(InMemoryPool.TICK_MS);
        assertThat(starts()).as("a little over an eighth of the horizon").hasSizeBetween(1 + 10, 1 + 20);
        pool.run(TWO_TICKS);
        assertThat(starts()).hasSizeGreaterThan(75);
    }

    @Test
    void aDeadNodeIdlesNoOtherAndSoonGetsNoMore() {
        List<SleepingNode> nodes = nodes(2, 2, 2);
        submit("j", 2000, job("", 100, 100));
        pool.run(5 * SECOND);
        nodes.get(0).kill();

        assertThat(pool.runUntil(() -> nodes.get(1).queue().runningCount() < 2, 1600))
                .isFalse();
        int assigned = starts().size();
        assertThat(pool.runUntil(() -> nodes.get(1).queue().runningCount() < 2, 5 * SECOND))
                .isFalse();
        assertThat(starts().subList(assigned, starts().size()))
                .extracting(Assignment::getNode)
                .doesNotContain("n0");
    }

    @Test
    void anAttemptThatIsNotHeardOfHasAStepFindItsNodeOut() {
        nodes(4, 1).get(0).kill();
        submit(job("unlucky", 0, 0));
        pool.run(700);
        submit(job("next", 0, 0));

        runUntil("next", JobState.SUCCEEDED, 2 * TWO_TICKS);
        assertThat(nodesOf("unlucky")).containsExactly("n0");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aSlowNodeHoldsUpNoChainAndIsLeftOutOfSteps(boolean drained) {
        nodes(4, 2, 2, 2).get(0).setStepDelayMs(200);
        if (drained) {
            pool.request(RequestKind.DRAIN, "n0");
        }
        chain(500);

        assertThat(timeUntilEnded(500)).isLessThanOrEqualTo(502 * InMemoryPool.TICK_MS);
        assertThat(pool.state().steps().limit(4))
                .extracting(StepRecord::getNodes)
                .contains(3);
        assertThat(starts().subList(200, 500)).extracting(Assignment::getNode).doesNotContain("n0");
    }

    @Test
    void aSlowNodeStillRunsWhatNoOtherCanAndIsTakenBackOnceItIsPrompt() {
        SleepingNode slow = node("slow", 4, "rare=yes");
        nodes(2, 2);
        slow.setStepDelayMs(200);
        chain(300);
        runUntilEnded(300, MINUTE);
        submit(job("rare", 0, 0).setRequires(Map.of("rare", "yes")));
        runUntil("rare", JobState.SUCCEEDED, 2 * TWO_TICKS);

        slow.setStepDelayMs(0);
        submit("again", 1000, job("", 0, 0).setOrderKey("k").setTasks(2));
        runUntilEnded(1301, MINUTE);
        assertThat(nodesOf("again999")).contains("slow");
    }

    @Test
    void aPlugInWithoutAScoreChangesNothingButWhatItRefuses() {
        configure(new JobSettings(LedgerLimits.DEFAULT, Map.of(), new Placement() {
            @Override
            public Optional<String> refusal(Requirements requirements, NodeView node) {
                return node.id().equals("n2") ? Optional.of("not today") : Optional.empty();
            }
        }));
        List<SleepingNode> nodes = nodes(1, 1, 1);
        submit("j", 10, job("", SECOND));
        pool.run(SECOND / 4);

        assertThat(nodes).extracting(SleepingNode::attempts).containsExactly(1, 1, 0);
    }

    @Test
    void aTaskWaitsForTheNodeThatAPlugInPrefersForAWholeHorizonAndOtherTasksDoNot() {
        configure(new JobSettings(LedgerLimits.DEFAULT, Map.of(), new Placement() {
            @Override
            public double score(Job job, NodeView node, long workload, long placed) {
                return job.getId().startsWith("near")
                        ? (node.id().equals("n0") ? 1 : 0)
                        : Placement.super.score(job, node, workload, placed);
            }
        }));
        nodes(1, 1);
        submit("near", 9, job("", SECOND));
        submit("other", 3, job("", SECOND));
        runUntilEnded(12, 10 * SECOND);

        assertThat(starts())
                .hasSize(12)
                .allMatch(start -> start.getNode().equals(start.getJob().getId().startsWith("near") ? "n0" : "n1"));
        assertThat(pool.allocations()).extracting(Allocation::getHorizonMs).containsOnly(400L);
    }

    private void chain(int links) {
        for (int link = 0; link < links; link++) {
            submit(job("link" + link, 0, 0).setAfter(link == 0 ? List.of() : List.of("link" + (link - 1))));
        }
    }
}
