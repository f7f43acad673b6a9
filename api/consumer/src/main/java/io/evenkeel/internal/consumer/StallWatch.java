package io.evenkeel.internal.consumer;

import io.evenkeel.internal.consumer.host.Seat;
import io.evenkeel.internal.executor.slots.ConsumerHolder;
import io.evenkeel.messaging.Pool;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Logs a warning when a consumer gets no records for a long time, because no gateway answers or because too many
 * records are uncommitted.
 */
final class StallWatch {
    private static final Logger LOG = LoggerFactory.getLogger(StallWatch.class);
    private static final long UNCOMMITTED_MS = 10_000;
    private static final long UNASSIGNED_MS = 60_000;

    private final Pool pool;

    /** When to warn, by topic. After a warning the time is {@code Long.MAX_VALUE}, until the stall is over. */
    private final Map<String, Long> dueAt = new HashMap<>();

    StallWatch(Pool pool) {
        this.pool = pool;
    }

    /** The consumer has found no records. The host's lock must be held. */
    void onIdle(Collection<Seat> seats, long now) {
        for (Seat seat : seats) {
            ConsumerHolder<?> holder = seat.poller().holder();
            boolean unassigned = holder == null || !holder.isKnown();
            if (holder != null && !unassigned && !holder.isFullOfUncommitted()) {
                dueAt.remove(seat.topic());
            } else if (now
                    >= dueAt.computeIfAbsent(
                            seat.topic(), unused -> now + (unassigned ? UNASSIGNED_MS : UNCOMMITTED_MS))) {
                dueAt.put(seat.topic(), Long.MAX_VALUE);
                LOG.warn(
                        "No records of {} are being handed out: {}",
                        seat.topic(),
                        unassigned
                                ? "no gateway of the " + pool + " has answered"
                                : "the consumers hold as many as they may without committing them."
                                        + " Commit more often, or set enable.auto.commit=true");
            }
        }
    }
}
