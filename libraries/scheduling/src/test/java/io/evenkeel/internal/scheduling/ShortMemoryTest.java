package io.evenkeel.internal.scheduling;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.scheduling.ledger.LedgerLimits;
import io.evenkeel.internal.scheduling.placement.JobSettings;
import io.evenkeel.internal.scheduling.state.BatchTally;
import io.evenkeel.internal.scheduling.state.Counts;
import io.evenkeel.internal.scheduling.state.JobTable;
import io.evenkeel.internal.scheduling.state.MemoryBudget;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.scheduling.workflows.RetryPlan;
import io.evenkeel.placement.Placement;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobState;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** What a gateway keeps when its jobs' output and outcomes do not all fit in its memory. */
class ShortMemoryTest extends Scenario {
    private static final long MEMORY = 1 << 20;

    /** One character beyond Latin-1 doubles its size in the heap. */
    private static final String OUTPUT = "x".repeat(4000) + "\u2713";

    private final Job.Builder failing = job("", 10).setPayload("100").setMaxAttempts(1);

    ShortMemoryTest() {
        configure(MEMORY);
    }

    @Test
    void aBatchKeepsItsCountsAndItsFailuresWhateverItsSize() {
        node("a", 8).setOutput(OUTPUT);
        submit("bad", 10, failing.setBatch("big"));
        submit("good", 3000, job("", 10).setBatch("big"));
        runUntilEnded(1500, HOUR);
        pool.restartGateway();
        runUntilEnded(3010, HOUR);
        pool.run(SECOND);

        BatchTally batch = pool.state().jobs().batch("big").orElseThrow();
        assertThat(batch.counts()).isEqualTo(new Counts(0, 0, 0, 3000, 10, 0, 0));
        assertThat(batch.forgotten()).isGreaterThan(2000);
        assertThat(retriesOf("big")).hasSize(10);
        assertThat(pool.results())
                .allMatch(result -> result.getTasks().get(0).getOutput().equals(Optional.of(OUTPUT)));
        assertLedgerFits();
    }

    @Test
    void aRetryGoesOnCountingForItsFailureWhenBothAreForgotten() {
        node("a", 8);
        submit(job("last", 10).setBatch("big").setDelay(HOUR));
        submit(failing.setId("bad").setBatch("big"));
        runUntilEnded(1, MINUTE);
        submit(job("again", 10).setBatch("big").setRetryOf("bad"));
        submit("good", 2000, job("", 10).setBatch("big"));
        runUntilEnded(2002, HOUR);
        assertThat(pool.state().jobs().batch("big").orElseThrow().counts())
                .isEqualTo(new Counts(1, 0, 0, 2001, 0, 0, 0));

        submit("worse", 2000, failing.setBatch(null));
        runUntilEnded(4002, HOUR);
        assertThat(state("bad")).isEqualTo(JobState.UNKNOWN);
        assertThat(pool.state().jobs().batch("big").orElseThrow().counts())
                .isEqualTo(new Counts(1, 0, 0, 2001, 0, 0, 0));
    }

    @Test
    void outputIsShortenedBeforeAnyJobIsForgotten() {
        node("a", 8).setOutput(OUTPUT);
        submit("good", 500, job("", 10).setBatch("b"));
        runUntilEnded(500, HOUR);
        pool.run(SECOND);

        assertThat(pool.state().jobs().oldestFirst()).hasSize(500);
        assertThat(outputOf("good0")).hasSizeLessThan(100).endsWith("x\u2713");
        assertThat(outputOf(pool.results().get(499).getId())).isEqualTo(OUTPUT);
    }

    @Test
    void attemptsThatFailAndPrintStayWithinTheMemory() {
        node("a", 8).setOutput(OUTPUT);
        submit("bad", 1500, failing.setMaxAttempts(4));
        runUntilEnded(1500, HOUR);

        assertLedgerFits();
    }

    @Test
    @Tag("slow")
    void aBacklogTooLargeToReserveAttemptsForSlowsDownWhenItAllFails() {
        long memory = 64 << 20;
        configure(memory);
        node("a", 2000);
        submit("bad", 70_000, job("", 10).setPayload("100").setMaxAttempts(2).setBatch("all"));
        AtomicLong most = new AtomicLong();
        pool.runUntil(
                () -> most.accumulateAndGet(pool.state().jobs().backlog().memory(), Math::max) < 0
                        || pool.results().size() == 70_000,
                HOUR);

        assertThat(pool.state().jobs().batch("all").orElseThrow().counts().failed())
                .isEqualTo(70_000);
        assertThat(most.get()).isLessThan(memory + memory / 16);
    }

    @Test
    void parentsThatAreKeptForAChildStayWithinTheMemory() {
        node("a", 8).setOutput(OUTPUT);
        submit("parent", 500, job("", 10));
        submit(job("last", 10).setDelay(MINUTE));
        submit(job("child", 10)
                .setAfter(
                        Stream.concat(Stream.of("last"), IntStream.range(0, 500).mapToObj(i -> "parent" + i))
                                .toList()));
        submit("other", 1000, job("", 10));
        runUntil("child", JobState.SUCCEEDED, HOUR);

        assertLedgerFits();
    }

    @Test
    void aLedgerThatWasWrittenWithoutRegardToMemoryLoadsAbridged() {
        configure(Long.MAX_VALUE);
        node("a", 8).setOutput(OUTPUT);
        submit("bad", 200, failing.setMaxAttempts(100));
        submit("good", 200, job("", 10));
        pool.run(20 * SECOND);
        PoolState small = new PoolState(new MemoryBudget(MEMORY));
        pool.ledger().forEach(written -> small.apply(written.key(), written.entry(), 0));

        assertThat(memoryOf(pool.state())).isGreaterThan(5 * MEMORY);
        assertThat(memoryOf(small)).isLessThan(3 * MEMORY / 2);
        assertThat(small.jobs().totals()).isEqualTo(pool.state().jobs().totals());
    }

    @Test
    void aNodeIsNotSentMoreTextAheadThanItCanBeExpectedToHold() {
        configureFixedInterval();
        SleepingNode node = node("a", 1);
        submit("bulky", 1000, job("", 10).setArgs(List.of("10", "x".repeat(30_000))));
        AtomicInteger most = new AtomicInteger();
        pool.runUntil(
                () -> most.accumulateAndGet(node.attempts(), Math::max) < 0
                        || pool.results().size() == 1000,
                HOUR);

        assertThat(pool.results()).hasSize(1000);
        assertThat(most.get() * 30_000).isBetween(8 << 20, 17 << 20);
    }

    private void configure(long memory) {
        configure(new JobSettings(
                new LedgerLimits(1_000_000, Duration.ofMinutes(10), 1_000_000).withMemory(memory),
                Map.of(),
                Placement.LEAST_FILLED));
    }

    private List<String> retriesOf(String batch) {
        JobTable jobs = pool.state().jobs();
        return new RetryPlan(jobs, jobs.jobsOf(jobs.batch(batch).orElseThrow()), Set.of(JobState.FAILED))
                .jobs()
                .map(job -> job.getRetryOf().orElseThrow())
                .toList();
    }

    private String outputOf(String id) {
        return pool.state()
                .jobs()
                .get(id)
                .orElseThrow()
                .statuses()
                .get(0)
                .getOutput()
                .orElseThrow();
    }

    /** After every transaction, and as a gateway that abridges nothing itself would load it. */
    private void assertLedgerFits() {
        PoolState loaded = new PoolState();
        for (InMemoryPool.Written written : pool.ledger()) {
            loaded.apply(written.key(), written.entry(), 0);
            if (written.key().equals("checkpoint")) {
                assertThat(memoryOf(loaded)).isLessThan(MEMORY + MEMORY / 4);
            }
        }
    }

    private static long memoryOf(PoolState state) {
        return state.jobs().memory();
    }
}
