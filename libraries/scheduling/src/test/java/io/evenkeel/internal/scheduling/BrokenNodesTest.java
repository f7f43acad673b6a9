package io.evenkeel.internal.scheduling;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.evenkeel.internal.schemas.Suspicion;
import io.evenkeel.schemas.JobResult;
import io.evenkeel.schemas.JobState;
import org.junit.jupiter.api.Test;

class BrokenNodesTest extends Scenario {
    @Test
    void allJobsSucceedThoughTwoNodesOfThreeFailThem() {
        nodes(4, 4, 4).subList(0, 2).forEach(node -> node.setBroken(true));
        submit("j", 40, job("", 0, 500));
        runUntilEnded(40, 20 * SECOND);

        assertThat(pool.results()).extracting(JobResult::getState).containsOnly(JobState.SUCCEEDED);
        assertThat(pool.state().suspicions())
                .extracting(Suspicion::getNode, Suspicion::getKind, Suspicion::getReason)
                .containsExactly(tuple("n0", "sleep", "as planned"), tuple("n1", "sleep", "as planned"));
    }

    @Test
    void aSuspectGetsOnlyProbesThroughAFailoverAndIsLetBackInOnceItIsMended() {
        SleepingNode broken = nodes(4, 4).get(0);
        broken.setBroken(true);
        submit("first", 20, job("", 0, 500));
        runUntilEnded(20, MINUTE);
        pool.restartGateway();
        long before = startsOn("n0");

        submit("j", 2000, job("", 0, 500));
        pool.run(MINUTE);
        assertThat(startsOn("n0") - before).isBetween(3L, 7L);

        broken.setBroken(false);
        assertThat(pool.runUntil(() -> broken.queue().runningCount() == 4, MINUTE + SECOND))
                .isTrue();
        assertThat(pool.state().suspicions()).isEmpty();
    }

    @Test
    void aProbeNeverSpendsAJobsLastAttemptAndOtherKindsAreNotKeptAway() {
        nodes(4, 4).get(0).setBroken(true);
        submit("first", 20, job("", 0, 500));
        runUntilEnded(20, MINUTE);
        long before = startsOn("n0");

        submit("once", 100, job("", 0, 500).setMaxAttempts(1));
        runUntilEnded(120, MINUTE);
        assertThat(startsOn("n0")).isEqualTo(before);

        submit("other", 8, job("", 0, 500).setKind("other"));
        pool.run(SECOND / 2);
        assertThat(startsOn("n0")).isGreaterThan(before);
    }

    @Test
    void jobsThatFailEverywhereCondemnNoNodeAndTryEachOnce() {
        nodes(4, 4, 4);
        submit("j", 40, job("", 0, 10).setPayload("99"));
        submit("good", 40, job("", 0, 10));
        runUntilEnded(80, MINUTE);

        assertThat(pool.state().suspicions()).isEmpty();
        assertThat(nodesOf("j0")).containsExactlyInAnyOrder("n0", "n1", "n2");
    }

    private long startsOn(String node) {
        return starts().stream().filter(start -> start.getNode().equals(node)).count();
    }
}
