package io.evenkeel.internal.consumer.host;

import io.evenkeel.internal.executor.direct.Tenure;
import io.evenkeel.internal.executor.slots.ConsumerHolder;
import java.util.ArrayList;
import java.util.List;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.IsolationLevel;
import org.jspecify.annotations.Nullable;

/** One feed's consumers in this process, and the holder that serves them just now. The host's lock guards it. */
final class PolledFeed {
    final List<Seat> seats = new ArrayList<>();

    /** That of the consumer which came first. */
    final IsolationLevel isolation;

    @Nullable
    Tenure tenure;

    @Nullable
    ConsumerHolder<ConsumerRecord<byte[], byte[]>> holder;

    PolledFeed(IsolationLevel isolation) {
        this.isolation = isolation;
    }

    /** Wakes only one consumer for records. If that leaves some, its own poll wakes the next. */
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
        return seats.isEmpty() && tenure == null;
    }
}
