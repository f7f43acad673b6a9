package io.evenkeel.internal.scheduling;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.scheduling.state.JobTable;
import io.evenkeel.internal.scheduling.state.Journal;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.scheduling.state.StoredJob;
import io.evenkeel.internal.schemas.Request;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.schemas.Assignment;
import io.evenkeel.schemas.JobState;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The active gateway and those who follow its ledger have one state. */
class OneStateTest extends Scenario {
    private static final String TEXT = "x".repeat(1000);

    @Test
    void aPayloadIsWrittenOnceToTheLedgerAndOnceForEachNode() {
        nodes(2, 2);
        submit(job("many", 0, 100).setArgs(List.of("100", TEXT)).setTasks(40));

        assertThat(timeUntilEnded(1)).as("every task had its first argument").isGreaterThanOrEqualTo(SECOND);
        assertThat(pool.ledger())
                .filteredOn(written -> String.valueOf(written.entry()).contains(TEXT))
                .hasSize(1);
        assertThat(starts())
                .hasSize(40)
                .filteredOn(start -> start.toString().contains(TEXT))
                .extracting(Assignment::getNode)
                .containsExactlyInAnyOrder("n0", "n1");
        assertThat(follower().jobs().get("many").orElseThrow().entry())
                .isEqualTo(pool.state().jobs().get("many").orElseThrow().entry())
                .satisfies(entry -> assertThat(entry.getJob().getArgs()).contains(TEXT));
    }

    @Test
    void theNextTransactionIsBuiltWhileOneCommitsAndBothAreUndoneIfThatFails() {
        nodes(2);
        submit(job("done", 0, 0).setBatch("b"));
        submit("open", 4, job("", 0, HOUR).setOrderKey("k").setBatch("b"));
        pool.run(SECOND);
        Coordinator coordinator = pool.coordinator();
        Journal journal = pool.state().journal();

        coordinator.onRecord(new Request(RequestKind.CANCEL, "open0", null, 0L, null, null, null), 0, pool.now());
        assertThat(coordinator.tick(pool.now())).isPresent();
        coordinator.onRecord(job("new", 1).setOrderKey("k").build(), 0, pool.now());
        coordinator.onRecord(new Request(RequestKind.DRAIN, "n0", null, 0L, null, null, null), 0, pool.now());
        assertThat(coordinator.tick(pool.now())).isEmpty();
        assertThat(Stream.of("open0", "open1", "new").map(this::state))
                .containsExactly(JobState.CANCELLED, JobState.ASSIGNED, JobState.QUEUED);
        assertThat(journal.isSettled(journal.position())).isFalse();

        journal.rollBack();
        assertThat(journal.isSettled(journal.position())).isTrue();
        assertThat(journal.rollbacks()).isOne();
        assertThat(factsOf(pool.state())).isEqualTo(factsOf(follower()));
    }

    private PoolState follower() {
        PoolState state = new PoolState();
        pool.ledger().forEach(written -> state.apply(written.key(), written.entry(), 0));
        return state;
    }

    private static List<Object> factsOf(PoolState state) {
        JobTable jobs = state.jobs();
        return List.of(
                jobs.oldestFirst()
                        .map(job -> List.of(
                                job.entry(),
                                job.statuses(),
                                jobs.orderKeys().ahead(job).map(StoredJob::id)))
                        .toList(),
                jobs.batch("b").orElseThrow().counts(),
                jobs.stages(),
                jobs.memory(),
                jobs.heldBy("default").cores(),
                jobs.runningIn("default").cores(),
                state.drained());
    }
}
