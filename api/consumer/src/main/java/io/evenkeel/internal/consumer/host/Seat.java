package io.evenkeel.internal.consumer.host;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.executor.slots.Poller;
import io.evenkeel.internal.schemas.FeedSpec;
import org.apache.kafka.clients.consumer.ConsumerRecord;

/** One consumer's place at one feed. The host's lock guards it. */
public final class Seat {
    final FeedSpec spec;
    final Waiter waiter;

    private final PolledFeed feed;
    private final Poller<ConsumerRecord<byte[], byte[]>> poller;

    Seat(PolledFeed feed, FeedSpec spec, long maxIntervalMs, Waiter waiter) {
        this.feed = feed;
        this.spec = spec;
        this.waiter = waiter;
        poller = new Poller<>(maxIntervalMs);
    }

    public String topic() {
        return spec.getTopic();
    }

    /** The consumer's state machine for this feed. A caller that changes it must then call {@link #publish}. */
    public Poller<ConsumerRecord<byte[], byte[]>> poller() {
        return poller;
    }

    /** Whether its consumer has a holder to join, or partitions to gain or lose. */
    public boolean hasNews() {
        return poller.isLost() || poller.hasNewAssignment() || canJoin();
    }

    public void joinIfPossible(long now) {
        if (canJoin()) {
            poller.join(requireNonNull(feed.holder), now);
        }
    }

    /** Wakes the threads and the other consumers that have something to do after a change. */
    public void publish() {
        if (feed.session != null) {
            feed.session.update(now -> {});
        }
    }

    public void vacate(long now) {
        poller.leave(now);
        feed.seats.remove(this);
        publish();
    }

    private boolean canJoin() {
        return poller.holder() == null && feed.holder != null && feed.holder.takesPollers();
    }
}
