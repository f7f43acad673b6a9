package io.evenkeel.internal.gateway.metrics;

import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.metrics.Metrics;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.scheduling.workflows.Unfinished;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Unfinished batches, and the tasks that wait for something other than room, as any gateway sees them. */
final class WorkflowMetrics {
    private static final long MIN_REUSE_MS = 1000;

    /** A count is reused for this many times as long as it took, so a large backlog costs no more than 2% of a core. */
    private static final int REUSE_FACTOR = 50;

    private final Supplier<PoolState> state;
    private final Predicate<String> hasSeries;
    private @Nullable Unfinished counted;
    private long staleAt;

    /** {@code hasSeries} says which queues are shown by name. */
    WorkflowMetrics(Supplier<PoolState> state, Predicate<String> hasSeries) {
        this.state = state;
        this.hasSeries = hasSeries;
    }

    void addTo(Metrics metrics) {
        metrics.gauges(
                "evenkeel_backlog_held_tasks",
                "Queued tasks that wait for other jobs, for their time or for their order key.",
                "queue",
                this::heldByQueue);
        metrics.gauge(
                "evenkeel_backlog_batches",
                "Batches that have not ended.",
                () -> unfinished().batches());
        metrics.gauge(
                "evenkeel_backlog_age_seconds",
                "Since the oldest job that has not ended was accepted.",
                () -> unfinished().oldestAgeMs() / 1000.0);
    }

    private Map<String, Long> heldByQueue() {
        Map<String, Long> held = new HashMap<>(Map.of("default", 0L));
        unfinished()
                .heldTasks()
                .forEach((queue, tasks) ->
                        held.merge(hasSeries.test(queue) ? queue : GatewayMetrics.OTHER_QUEUES, tasks, Long::sum));
        return held;
    }

    private synchronized Unfinished unfinished() {
        long start = Monotonic.now();
        if (counted == null || start >= staleAt) {
            counted = Unfinished.of(state.get().jobs(), System.currentTimeMillis());
            long end = Monotonic.now();
            staleAt = end + Math.max(MIN_REUSE_MS, REUSE_FACTOR * (end - start));
        }
        return counted;
    }
}
