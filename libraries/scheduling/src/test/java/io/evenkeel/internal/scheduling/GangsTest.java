package io.evenkeel.internal.scheduling;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.scheduling.members.Member;
import io.evenkeel.internal.scheduling.placement.PlacementStack;
import io.evenkeel.internal.scheduling.state.Needs;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.internal.schemas.Usage;
import io.evenkeel.placement.Placement;
import io.evenkeel.schemas.Action;
import io.evenkeel.schemas.Assignment;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobState;
import io.evenkeel.schemas.TaskStatus;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class GangsTest extends Scenario {
    @Test
    void twoGangsAsWideAsThePoolBothFinishAndEachKnowsItsPeers() {
        nodes(2, 4);
        submit("small", 6, job("", SECOND).setQueue("c"));
        pool.run(SECOND / 2);
        submit(gang("one", 6, 5 * SECOND).setQueue("a"));
        submit(gang("two", 6, 5 * SECOND).setQueue("b"));
        runUntilEnded(8, 13 * SECOND);

        List<Assignment> members = starts().stream()
                .filter(start -> start.getJob().getId().equals("one"))
                .toList();
        assertThat(members)
                .hasSize(6)
                .allSatisfy(member -> assertThat(member.getPeers()).isEqualTo(nodesOf("one")));
        assertThat(members).extracting(Assignment::getTask).isSorted();
    }

    @ParameterizedTest
    @ValueSource(strings = {"default", "other"})
    void aStreamOfSmallJobsDoesNotStarveAGang(String queue) {
        nodes(2, 4, 4);
        Random random = new Random(1);
        IntStream.range(0, 10)
                .forEach(i ->
                        submit(job("first" + i, 0, random.nextLong(1000, 3000)).setQueue(queue)));
        pool.run(SECOND / 2);
        submit(gang("gang", 10, SECOND));
        IntStream.range(0, 1000)
                .forEach(i ->
                        submit(job("small" + i, 0, random.nextLong(100, 2000)).setQueue(queue)));

        runUntil("gang", JobState.SUCCEEDED, 8 * SECOND);
    }

    @Test
    void noTaskRunsUntilAllHaveTheirRoom() {
        nodes(1, 1).get(0).setStoppingMs(5 * SECOND);
        submit("stubborn", 2, job("", HOUR));
        pool.run(SECOND);
        pool.request(RequestKind.CANCEL, "stubborn0");
        pool.request(RequestKind.CANCEL, "stubborn1");
        submit(gang("gang", 2, MINUTE));
        pool.run(4 * SECOND);
        assertThat(running("default")).isZero();

        pool.run(3 * SECOND);
        assertThat(running("default")).isEqualTo(2);
    }

    @Test
    void aGangThatLosesANodeStartsAgainWhole() {
        List<SleepingNode> nodes = nodes(2, 2);
        submit(gang("gang", 4, MINUTE));
        runUntil("gang", JobState.RUNNING, MINUTE);
        node("spare", 2);
        nodes.get(0).kill();
        runUntil("gang", JobState.SUCCEEDED, 2 * MINUTE);

        assertThat(result("gang").getTasks()).extracting(TaskStatus::getAttempt).containsExactly(2, 2, 2, 2);
        assertThat(told(Action.STOP)).hasSize(4);
    }

    @Test
    void aGangFailsAsAWholeOnceItsAttemptsAreUsedUp() {
        nodes(1, 1).get(0).setBroken(true);
        submit(gang("gang", 2, MINUTE).setMaxAttempts(2));
        runUntil("gang", JobState.FAILED, 10 * SECOND);

        assertThat(starts()).hasSize(4);
        assertThat(result("gang").getTasks())
                .extracting(TaskStatus::getState)
                .containsExactlyInAnyOrder(JobState.FAILED, JobState.CANCELLED);
    }

    @Test
    void aGangThatCanNeverFitSaysSoAndBlocksNobody() {
        nodes(3, 3);
        Job.Builder gang = gang("gang", 3, SECOND).setCores(2);
        submit(gang);
        submit(job("other", SECOND));
        runUntil("other", JobState.SUCCEEDED, 3 * SECOND);

        List<Member> members = Stream.of("a", "b")
                .map(id -> new Member(id, id, 1, Optional.of(executor(id, 3).build()), new Usage(), false))
                .toList();
        assertThat(new PlacementStack(Placement.LEAST_FILLED).whyUnfit(Needs.of(gang.build(), List.of()), members))
                .contains("its gang can never fit: the live nodes have room for 2 of its 3 tasks");
        node("third", 2);
        runUntil("gang", JobState.SUCCEEDED, 5 * SECOND);
    }

    private static Job.Builder gang(String id, int tasks, long cost) {
        return job(id, cost).setTasks(tasks).setGang(true);
    }
}
