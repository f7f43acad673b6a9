package io.evenkeel.internal.simulator;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.evenkeel.internal.consensus.Split;
import io.evenkeel.internal.consensus.graph.Topology;
import io.evenkeel.internal.gateway.GatewaySettings;
import io.evenkeel.internal.scheduling.Source;
import io.evenkeel.internal.scheduling.step.StepSettings;
import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.internal.schemas.StepRecord;
import io.evenkeel.internal.schemas.StepState;
import io.evenkeel.schemas.Action;
import io.evenkeel.schemas.Assignment;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobState;
import io.evenkeel.schemas.TaskStatus;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** How quickly and how cheaply the pool gets over each kind of fault. That nothing is lost is checked throughout. */
class FaultsTest {
    private static final long SECOND = 1000;
    private static final long MINUTE = 60 * SECOND;

    private VirtualPool pool;
    private VirtualGateway gateway;

    FaultsTest() {
        configure(StepSettings.DEFAULT);
    }

    @Test
    void aNodeThatDiesInMidStepCostsThatStepAndIsNamed() {
        List<VirtualNode> nodes =
                Stream.of("a", "b", "c").map(id -> node(id, 2)).toList();
        submit(job("j", 100));
        pool.runUntil(() -> gateway.state().step(1).isPresent(), 5 * SECOND);

        nodes.get(1).kill();
        runUntil("j", JobState.SUCCEEDED, 4 * SECOND);

        assertThat(steps())
                .extracting(StepRecord::getState, StepRecord::getNodes)
                .containsExactly(tuple(StepState.AGREED, 2), tuple(StepState.ABANDONED, 3));
        assertThat(steps().get(1).getReason().orElseThrow()).contains("node 'b'");
    }

    @Test
    void aNodeThatHeartbeatsButNeverTakesPartIsLetBackInEverMoreRarely() {
        configure(StepSettings.DEFAULT.withConsensus(new Topology.Seeded(1, 2), Split.EVEN, 0));
        Stream.of("a", "b", "c").forEach(id -> node(id, 2));
        node("deaf", 2).ignoreSteps(3 * MINUTE);
        IntStream.range(0, 5000).forEach(i -> submit(job("j" + i, 1000)));

        pool.run(3 * MINUTE);
        assertThat(steps())
                .filteredOn(step -> step.getState() == StepState.ABANDONED)
                .hasSizeBetween(4, 6)
                .allSatisfy(step -> assertThat(step.getReason()).contains("round 1 was held up by node 'deaf'"));
        assertThat(pool.results()).hasSizeGreaterThan(6 * 160);

        assertThat(pool.runUntil(
                        () -> starts().get(starts().size() - 1).getNode().equals("deaf"), 150 * SECOND))
                .isTrue();
    }

    @Test
    void aUsersGraphThatALossDisconnectsIsReplaced() {
        configure(StepSettings.DEFAULT.withConsensus(
                new Topology.Edges(Map.of("a", Set.of("b"), "b", Set.of("c"), "c", Set.of("a"))), Split.EVEN, 0));
        node("a", 1);
        node("c", 1);
        submit(job("j", 100));

        runUntil("j", JobState.SUCCEEDED, 5 * SECOND);
    }

    @Test
    void aPausedNodeLosesItsJobAfterTheLeaseAndStopsItOnReturning() {
        VirtualNode first = node("a", 1);
        submit(job("j", MINUTE));
        runUntil("j", JobState.RUNNING, 5 * SECOND);
        node("b", 1);

        first.pause(15 * SECOND);
        pool.run(8 * SECOND);
        assertThat(nodesOf("j")).containsExactly("a");
        pool.run(10 * SECOND);
        assertThat(nodesOf("j")).containsExactly("a", "b");
        assertThat(first.attempts()).isZero();
        runUntil("j", JobState.SUCCEEDED, MINUTE);
        assertThat(task("j").getNode()).contains("b");
    }

    @Test
    void aNodeRestartedUnderItsIdIsNotRefusedAndStartsOnlyTheNewAttempt() {
        VirtualNode first = node("a", 1);
        submit(job("j", 5000));
        runUntil("j", JobState.RUNNING, 5 * SECOND);

        first.kill();
        node("a", 1);
        runUntil("j", JobState.SUCCEEDED, 20 * SECOND);

        assertThat(task("j").getAttempt()).isEqualTo(2);
    }

    @Test
    void ofTwoLiveProcessesWithOneIdTheNewcomerIsRefused() {
        VirtualNode first = node("a", 1);
        pool.run(3 * SECOND);
        node("a", 1);

        pool.run(5 * SECOND);

        assertThat(pool.nodes()).containsExactly(first);
    }

    @Test
    void aBrokerOutageOfManyLeasesRunsNothingAgain() {
        node("a", 1);
        node("b", 1);
        submit(job("ends-meanwhile", 20_000));
        submit(job("ends-after", 3 * MINUTE));
        runUntil("ends-after", JobState.RUNNING, 5 * SECOND);

        pool.stopBroker(2 * MINUTE);
        runUntil("ends-after", JobState.SUCCEEDED, 4 * MINUTE);

        assertThat(pool.assignments()).hasSize(2);
    }

    @Test
    void whatAShutdownCutsShortRunsAgainAndCountsAsNoFailure() {
        VirtualNode leaving = node("a", 2);
        submit(job("quick", 2000).setMaxAttempts(1));
        submit(job("slow", MINUTE).setMaxAttempts(1));
        runUntil("slow", JobState.RUNNING, 5 * SECOND);
        node("b", 1);

        leaving.terminate(5 * SECOND);
        runUntil("slow", JobState.SUCCEEDED, MINUTE + 8 * SECOND);

        assertThat(nodesOf("quick")).containsExactly("a");
        assertThat(nodesOf("slow")).containsExactly("a", "b");
    }

    @Test
    void whatIsAssignedToANodeAsItLeavesDoesNotWaitForItsLease() {
        VirtualNode leaving = node("a", 1);
        submit(job("first", 100));
        runUntil("first", JobState.SUCCEEDED, 5 * SECOND);

        leaving.cutOff(SECOND);
        leaving.terminate(SECOND);
        submit(job("late", 100).setMaxAttempts(1));
        runUntil("late", JobState.ASSIGNED, SECOND);
        node("b", 1);
        runUntil("late", JobState.SUCCEEDED, 3 * SECOND);

        assertThat(nodesOf("late")).containsExactly("a", "b");
    }

    private List<StepRecord> steps() {
        return gateway.state().steps().toList();
    }

    private void configure(StepSettings steps) {
        pool = new VirtualPool(GatewaySettings.of(Source.JOBS, steps), 1);
        gateway = pool.startGateway();
    }

    private VirtualNode node(String id, int cores) {
        return pool.startNode(
                id,
                ExecutorInfo.newBuilder()
                        .setCores(cores)
                        .setSpeed(1.0)
                        .setMemoryMb(0)
                        .setTypes(List.of("sleep"))
                        .setRecalls(true)
                        .build());
    }

    private static Job.Builder job(String id, long cost) {
        return Job.newBuilder().setType("sleep").setCost(cost).setId(id);
    }

    private void submit(Job.Builder job) {
        pool.submit(job.build());
    }

    private void runUntil(String id, JobState state, long limit) {
        assertThat(pool.runUntil(
                        () -> gateway.state()
                                .jobs()
                                .get(id)
                                .filter(job -> job.state() == state)
                                .isPresent(),
                        limit))
                .as("%s is %s within %d ms", id, state, limit)
                .isTrue();
    }

    private TaskStatus task(String id) {
        return gateway.state().jobs().get(id).orElseThrow().statuses().get(0);
    }

    private List<Assignment> starts() {
        return pool.assignments().stream()
                .filter(record -> record.getAction() == Action.START)
                .toList();
    }

    private List<String> nodesOf(String id) {
        return starts().stream()
                .filter(start -> start.getJob().getId().equals(id))
                .map(Assignment::getNode)
                .toList();
    }
}
