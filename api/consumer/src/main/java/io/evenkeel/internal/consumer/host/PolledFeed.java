package io.evenkeel.internal.consumer.host;

import io.evenkeel.internal.executor.direct.HolderSession;
import io.evenkeel.internal.executor.slots.ConsumerHolder;
import java.util.ArrayList;
import java.util.List;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.IsolationLevel;
import org.jspecify.annotations.Nullable;

/** One feed's consumers in this process, and the holder that serves them just now. The host's lock guards it. */
final class PolledFeed {
    final List<Seat> seats = new ArrayList<>();

    /** The isolation level of the consumer that came first. */
    final IsolationLevel isolation;

    @Nullable
    HolderSession session;

    @Nullable
    ConsumerHolder<ConsumerRecord<byte[], byte[]>> holder;

    PolledFeed(IsolationLevel isolation) {
        this.isolation = isolation;
    }

    /**
     * Wakes one consumer for which there are records, and every consumer whose wait is over for another reason. If that
     * one consumer leaves records behind, its own poll wakes the next.
     */
    void wake(long now) {
        boolean offered = false;
        for (Seat seat : seats) {
            if (!offered && seat.waiter.wantsRecords() && seat.poller().hasRecords(now)) {
                offered = true;
                seat.waiter.nudge();
            } else {
                seat.waiter.nudgeIfSatisfied();
            }
        }
    }

    boolean isUnused() {
        return seats.isEmpty() && session == null;
    }
}
