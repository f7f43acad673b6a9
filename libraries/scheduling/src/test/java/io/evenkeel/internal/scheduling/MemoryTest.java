package io.evenkeel.internal.scheduling;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.jobs.JobMemory;
import io.evenkeel.internal.scheduling.ledger.LedgerLimits;
import io.evenkeel.internal.scheduling.placement.JobSettings;
import io.evenkeel.internal.scheduling.state.BacklogSize;
import io.evenkeel.internal.scheduling.state.Outbox;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.schemas.JobEntry;
import io.evenkeel.placement.Placement;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobState;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class MemoryTest extends Scenario {
    private static final long MEMORY = 8 << 20;

    /** 32 KB of text, and 0.8 MB of heap. */
    private final Job.Builder wordy = job("", 100).setType("other").setArgs(Collections.nCopies(16_000, "a"));

    MemoryTest() {
        configure(new JobSettings(
                new LedgerLimits(1_000_000, Duration.ofHours(1), 1_000_000).withMemory(MEMORY),
                Map.of(),
                Placement.LEAST_FILLED));
    }

    @Test
    void aBacklogThatFillsItsMemoryLeavesJobsInKafka() {
        submit("wordy", 10, wordy);
        pool.run(3 * SECOND);
        submit(job("more", 100));
        pool.run(3 * SECOND);

        assertThat(state("wordy9")).isEqualTo(JobState.QUEUED);
        assertThat(state("more")).isEqualTo(JobState.UNKNOWN);
    }

    @Test
    void endedJobsUseWhatTheBacklogLeavesAndKeepATenth() {
        node("a", 4);
        submit("ended", 40, job("", 10).setArgs(List.of("10", "p".repeat(30_000))));
        runUntilEnded(40, MINUTE);
        assertThat(pool.state().jobs().oldestFirst()).hasSize(40);
        assertThat(pool.state().jobs().backlog().memory()).isZero();

        submit("wordy", 9, wordy);
        pool.run(3 * SECOND);

        assertThat(pool.state()
                        .jobs()
                        .oldestFirst()
                        .filter(job -> job.entry().getResult().isPresent()))
                .hasSize(28);
    }

    @Test
    void whatJobsShareCountsOnceAndWhatTheyDoNotCountsForEach() {
        PoolState state = new PoolState();
        BacklogSize empty = state.jobs().backlog();
        Job one = job("a", 1).setBatch("b").build();

        long alike = empty.memoryWith(List.of(one, one));

        assertThat(alike).isEqualTo(empty.memoryWith(List.of(one)) + JobMemory.of(one) + JobMemory.ATTEMPT);
        assertThat(empty.memoryWith(
                        List.of(one, Job.newBuilder(one).setMemoryMb(1).build())))
                .isGreaterThan(alike + 500);
        Outbox outbox = new Outbox(state, Long.MAX_VALUE);
        outbox.put(new JobEntry(one, 1L, 0L, 0L, null, List.of(), null, false, List.of()));
        outbox.put(new JobEntry(
                Job.newBuilder(one).setId("z").build(), 2L, 0L, 0L, null, List.of(), null, false, List.of()));
        assertThat(empty.memory()).isEqualTo(alike);
    }
}
