package io.evenkeel.internal.guarantees;

import java.util.HashMap;
import java.util.IntSummaryStatistics;
import java.util.Map;

/** No attempt is assigned while its queue is paused, or if that takes the queue beyond a limit. */
public final class QueueLimits {
    /** A queue's settings. For {@code tasks} and {@code cores}, 0 means no limit. */
    public record Limits(boolean paused, int tasks, int cores) {}

    private record Held(String queue, int cores) {}

    private final Map<String, Limits> limits = new HashMap<>();
    private final Map<OneOwner.Attempt, Held> onNodes = new HashMap<>();

    public void set(String queue, Limits now) {
        limits.put(queue, now);
    }

    public void assigned(OneOwner.Attempt attempt, String queue, int cores) {
        onNodes.put(attempt, new Held(queue, cores));
        Limits limit = limits.get(queue);
        if (limit == null) {
            return;
        }
        IntSummaryStatistics held = onNodes.values().stream()
                .filter(other -> other.queue().equals(queue))
                .mapToInt(Held::cores)
                .summaryStatistics();
        if (limit.paused()
                || (limit.tasks() > 0 && held.getCount() > limit.tasks())
                || (limit.cores() > 0 && held.getSum() > limit.cores())) {
            throw new Violation(
                    "Queue limits",
                    "%s gives %s %d tasks and %d cores under %s"
                            .formatted(attempt, queue, held.getCount(), held.getSum(), limit));
        }
    }

    /**
     * Stops counting the attempt against its queue, because its node has reported its end or has been told to stop it.
     */
    public void left(OneOwner.Attempt attempt) {
        onNodes.remove(attempt);
    }
}
