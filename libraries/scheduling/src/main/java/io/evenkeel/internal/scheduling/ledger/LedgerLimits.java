package io.evenkeel.internal.scheduling.ledger;

import io.evenkeel.internal.scheduling.state.MemoryBudget;
import io.evenkeel.internal.text.Plurals;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;

/**
 * What keeps the ledger bounded.
 *
 * @param maxBacklog the most tasks of jobs that have not ended
 * @param retention how long a batch, or a job without one, is remembered after it ended
 * @param failureRetention how long a batch with failures is remembered; it is raised to at least {@code retention}
 * @param maxFinished the most tasks of ended jobs that are remembered; beyond it the oldest go early
 * @param memory the most bytes that all jobs may take, ended or not, as {@code JobMemory} counts them
 */
public record LedgerLimits(
        int maxBacklog, Duration retention, Duration failureRetention, int maxFinished, long memory) {
    /** The default limits. They set none on memory, since that depends on the heap of the running gateway. */
    public static final LedgerLimits DEFAULT =
            new LedgerLimits(1_000_000, Duration.ofHours(24), Duration.ofDays(7), 1_000_000, Long.MAX_VALUE);

    /** The most queues that have jobs at one time. Each costs every step a little. */
    public static final int MAX_QUEUES = 1000;

    public LedgerLimits {
        if (maxBacklog < 1 || maxFinished < 1 || retention.toMillis() < 1000) {
            throw new IllegalArgumentException(
                    "the limits on the backlog and on finished jobs must be at least 1, and the retention at least 1s");
        }
        failureRetention = Collections.max(List.of(retention, failureRetention));
    }

    /** With one retention for all, and no limit on memory. */
    public LedgerLimits(int maxBacklog, Duration retention, int maxFinished) {
        this(maxBacklog, retention, retention, maxFinished, Long.MAX_VALUE);
    }

    public LedgerLimits withMemory(long bytes) {
        return new LedgerLimits(maxBacklog, retention, failureRetention, maxFinished, bytes);
    }

    public MemoryBudget budget() {
        return new MemoryBudget(memory);
    }

    public long backlogMemory() {
        return budget().backlog();
    }

    /** The limit that a backlog of this size is beyond, if any. */
    public Optional<String> exceededBy(long tasks, long bytes, int queues) {
        if (tasks > maxBacklog) {
            return Optional.of(Plurals.count(maxBacklog, "task"));
        }
        if (bytes > backlogMemory()) {
            return Optional.of((backlogMemory() >> 20) + " MiB of memory, which follows from the gateway's heap");
        }
        return queues > MAX_QUEUES ? Optional.of(MAX_QUEUES + " queues") : Optional.empty();
    }
}
