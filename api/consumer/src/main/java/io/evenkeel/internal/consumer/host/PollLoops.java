package io.evenkeel.internal.consumer.host;

import io.evenkeel.internal.executor.direct.HolderSession;
import io.evenkeel.internal.executor.direct.RecordRunners;
import io.evenkeel.internal.executor.slots.ConsumerHolder;
import io.evenkeel.internal.executor.slots.Holder;
import io.evenkeel.internal.jobs.feeds.FeedNames;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.Grant;
import io.evenkeel.node.Load;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.IsolationLevel;

/** Gives the records of a node's feeds to the poll loops of its consumers. */
final class PollLoops implements RecordRunners {
    private final Lock lock = new ReentrantLock();
    private final Map<String, PolledFeed> byName = new HashMap<>();
    private final Map<HolderSession, PolledFeed> bySession = new HashMap<>();

    @Override
    public Lock lock() {
        return lock;
    }

    @Override
    public Holder<ConsumerRecord<byte[], byte[]>> onBegun(
            HolderSession session, Grant invitation, String incarnation, long maxBytes, long now) {
        ConsumerHolder<ConsumerRecord<byte[], byte[]>> holder =
                ConsumerHolder.of(invitation, incarnation, maxBytes, now);
        PolledFeed feed = byName.get(FeedNames.of(invitation.getFeed()));
        if (feed == null || feed.seats.isEmpty()) {
            holder.leave(now);
        } else {
            feed.session = session;
            feed.holder = holder;
            bySession.put(session, feed);
        }
        return holder;
    }

    @Override
    public void onChanged(HolderSession session, long now) {
        PolledFeed feed = bySession.get(session);
        if (feed != null) {
            feed.wake(now);
        }
    }

    @Override
    public void onEnded(HolderSession session) {
        PolledFeed feed = bySession.remove(session);
        if (feed != null && session.equals(feed.session)) {
            feed.session = null;
            feed.holder = null;
            feed.seats.forEach(seat -> seat.waiter.nudge());
        }
    }

    @Override
    public IsolationLevel isolationOf(FeedSpec feed) {
        PolledFeed polled = byName.get(FeedNames.of(feed));
        return polled == null ? IsolationLevel.READ_COMMITTED : polled.isolation;
    }

    @Override
    public Duration killAfter() {
        return Duration.ZERO;
    }

    @Override
    public void close() {}

    /** The lock must be held. */
    Seat add(FeedSpec spec, FeedTerms terms, Waiter waiter) {
        byName.values().removeIf(PolledFeed::isUnused);
        PolledFeed feed = byName.computeIfAbsent(FeedNames.of(spec), unused -> new PolledFeed(terms.isolation()));
        Seat seat = new Seat(feed, spec, terms.maxPollIntervalMs(), waiter);
        feed.seats.add(seat);
        return seat;
    }

    /** The feeds that have consumers and no holder. A consumer that has stopped polling does not count. */
    List<FeedSpec> wanted() {
        return locked(() -> byName.values().stream()
                .filter(feed -> feed.session == null)
                .flatMap(feed -> feed.seats.stream()
                        .filter(seat -> !seat.poller().isLost())
                        .limit(1))
                .map(seat -> seat.spec)
                .toList());
    }

    /** Whether a gateway has given slots to any of its holders, or might have. */
    boolean hasKnownHolders() {
        return locked(() -> byName.values().stream().anyMatch(feed -> feed.holder != null && feed.holder.isKnown()));
    }

    /** The largest number of consumers that any one feed has. */
    int mostCores() {
        return locked(() -> byName.values().stream()
                .mapToInt(feed -> feed.seats.size())
                .max()
                .orElse(0));
    }

    Load loadOf(String name, long horizonMs) {
        return locked(() -> Optional.ofNullable(byName.get(name))
                .map(feed -> feed.holder)
                .map(holder -> new Load(holder.cores() * horizonMs, holder.occupied(horizonMs, Monotonic.now())))
                .orElse(new Load(0, 0)));
    }

    private <T> T locked(Supplier<T> action) {
        lock.lock();
        try {
            return action.get();
        } finally {
            lock.unlock();
        }
    }
}
