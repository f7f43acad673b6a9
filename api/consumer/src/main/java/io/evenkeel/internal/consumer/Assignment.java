package io.evenkeel.internal.consumer;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElseGet;

import io.evenkeel.internal.consumer.host.FeedTerms;
import io.evenkeel.internal.consumer.host.Host;
import io.evenkeel.internal.consumer.host.Seat;
import io.evenkeel.internal.consumer.host.Subscription;
import io.evenkeel.internal.consumer.host.Waiter;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.schemas.FeedSpec;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Predicate;
import org.apache.kafka.clients.consumer.ConsumerRebalanceListener;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * One consumer's subscription, its {@link Seat} at the feed of each topic, and the partitions that it is assigned. The
 * seats and partitions change only inside {@link #rebalance} and {@link #unsubscribe}, which call the application's
 * rebalance listener. These two methods take the host's lock themselves, since the listener must run without it. Other
 * methods need the lock held, unless they say otherwise.
 */
final class Assignment {
    private final Host host;
    private final Waiter waiter;
    private final NavigableMap<String, Seat> seats = new TreeMap<>();
    private @Nullable Subscription subscription;
    private @Nullable FeedTerms terms;
    private @Nullable ConsumerRebalanceListener listener;
    private boolean watched;
    private boolean inListener;

    /** Polls take the topics in turn, and the next begins after this one. */
    private String lastTopic = "";

    Assignment(Host host, Waiter waiter) {
        this.host = host;
        this.waiter = waiter;
    }

    /** As with Kafka's consumer, nothing changes before the next poll. */
    void subscribe(Subscription next, FeedTerms nextTerms, @Nullable ConsumerRebalanceListener nextListener) {
        Optional.ofNullable(subscription).ifPresent(host::forget);
        subscription = next;
        terms = nextTerms;
        listener = nextListener;
        watched = false;
    }

    Set<String> topics() {
        return subscription == null ? Set.of() : subscription.topics();
    }

    /**
     * Throws if the consumer is not subscribed, a topic cannot be used, or the pool refuses this process. The first
     * call after a subscribe starts the search for the topics. The lock must not be held.
     */
    void requireSubscribed() {
        if (subscription == null) {
            throw new IllegalStateException("The consumer is not subscribed to any topic");
        }
        if (!watched) {
            watched = true;
            host.watch(subscription);
        }
        subscription.throwFailure();
        host.requireAdmitted();
    }

    Collection<Seat> seats() {
        return seats.values();
    }

    /** Null unless the partition is assigned. */
    @Nullable
    Seat find(TopicPartition partition) {
        Seat seat = seats.get(partition.topic());
        return seat != null && seat.poller().isAssigned(partition.partition()) ? seat : null;
    }

    Seat require(TopicPartition partition) {
        Seat seat = find(partition);
        if (seat == null) {
            throw new IllegalStateException("No current assignment for partition " + partition);
        }
        return seat;
    }

    Set<TopicPartition> partitions(Function<Seat, Set<Integer>> which) {
        Set<TopicPartition> all = new LinkedHashSet<>();
        seats.forEach((topic, seat) -> which.apply(seat).forEach(index -> all.add(new TopicPartition(topic, index))));
        return all;
    }

    Set<TopicPartition> partitions() {
        return partitions(seat -> seat.poller().assignment());
    }

    boolean isInListener() {
        return inListener;
    }

    boolean hasNews() {
        Map<String, FeedSpec> found = found();
        if (found != null && !found.keySet().equals(seats.keySet())) {
            return true;
        }
        for (Seat seat : seats.values()) {
            if (seat.hasNews()) {
                return true;
            }
        }
        return subscription != null && subscription.hasFailure();
    }

    /**
     * Takes records of the next topic that has any, in one list per partition. There are none while a new subscription
     * is being looked up.
     */
    Collection<List<ConsumerRecord<byte[], byte[]>>> take(int maxRecords, long now) {
        for (int tried = 0; found() != null && tried < seats.size(); tried++) {
            lastTopic = requireNonNullElseGet(seats.higherKey(lastTopic), seats::firstKey);
            Map<Integer, List<ConsumerRecord<byte[], byte[]>>> taken =
                    requireNonNull(seats.get(lastTopic)).poller().take(maxRecords, now);
            if (!taken.isEmpty()) {
                return taken.values();
            }
        }
        return List.of();
    }

    void rebalance() {
        Map<String, FeedSpec> found = found();
        giveUp(seat -> found != null && !found.containsKey(seat.topic()));
        Set<TopicPartition> added = waiter.locked(() -> {
            long now = Monotonic.now();
            if (found != null) {
                found.forEach((topic, feed) ->
                        seats.computeIfAbsent(topic, unused -> host.seat(feed, requireNonNull(terms), waiter)));
            }
            seats.values().forEach(seat -> seat.joinIfPossible(now));
            // A grant that came while the listener ran may take partitions back. The next rebalance handles it.
            Set<TopicPartition> gained = partitions(
                    seat -> seat.poller().toRevoke().isEmpty() ? seat.poller().assignNew(now) : Set.of());
            seats.values().forEach(Seat::publish);
            return gained;
        });
        callListener(added, ConsumerRebalanceListener::onPartitionsAssigned);
    }

    void unsubscribe() {
        try {
            giveUp(seat -> true);
        } finally {
            Optional.ofNullable(subscription).ifPresent(host::forget);
            subscription = null;
            waiter.run(() -> vacate(seat -> true));
        }
    }

    /**
     * Gives up partitions, and tells the listener: first the lost ones, then those that the holder wants back, together
     * with all partitions of the dropped seats.
     */
    private void giveUp(Predicate<Seat> dropped) {
        List<Seat> lost = waiter.locked(() ->
                seats.values().stream().filter(seat -> seat.poller().isLost()).toList());
        try {
            callListener(
                    waiter.locked(() -> partitions(
                            seat -> lost.contains(seat) ? seat.poller().assignment() : Set.of())),
                    ConsumerRebalanceListener::onPartitionsLost);
        } finally {
            waiter.run(() -> lost.forEach(seat -> seat.poller().leave(Monotonic.now())));
        }
        Set<TopicPartition> revoked = waiter.locked(() -> partitions(seat ->
                dropped.test(seat) ? seat.poller().assignment() : seat.poller().toRevoke()));
        try {
            callListener(revoked, ConsumerRebalanceListener::onPartitionsRevoked);
        } finally {
            waiter.run(() -> {
                for (TopicPartition partition : revoked) {
                    Optional.ofNullable(find(partition))
                            .ifPresent(seat -> seat.poller().revoke(List.of(partition.partition()), Monotonic.now()));
                }
                vacate(dropped);
            });
        }
    }

    private void vacate(Predicate<Seat> dropped) {
        for (Seat seat : seats.values().stream().filter(dropped).toList()) {
            seats.remove(seat.topic());
            seat.vacate(Monotonic.now());
        }
    }

    private void callListener(
            Set<TopicPartition> partitions, BiConsumer<ConsumerRebalanceListener, Set<TopicPartition>> event) {
        if (listener == null || partitions.isEmpty()) {
            return;
        }
        inListener = true;
        try {
            event.accept(listener, Collections.unmodifiableSet(partitions));
        } catch (KafkaException e) {
            throw e;
        } catch (RuntimeException e) {
            throw new KafkaException("The rebalance listener has failed: " + e.getMessage(), e);
        } finally {
            inListener = false;
        }
    }

    private @Nullable Map<String, FeedSpec> found() {
        return subscription == null ? null : subscription.feeds();
    }
}
