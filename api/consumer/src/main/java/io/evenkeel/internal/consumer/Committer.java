package io.evenkeel.internal.consumer;

import io.evenkeel.internal.consumer.host.Seat;
import io.evenkeel.internal.consumer.host.Waiter;
import io.evenkeel.internal.executor.slots.ConsumerHolder;
import io.evenkeel.internal.messaging.Monotonic;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.apache.kafka.clients.consumer.CommitFailedException;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.consumer.OffsetCommitCallback;
import org.apache.kafka.clients.consumer.RetriableCommitFailedException;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.TimeoutException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One consumer's commits. A commit takes effect in two stages. Its records count as ended at once for the other
 * consumers of this process. The commit has succeeded only when the holder has written its progress to Kafka, so that
 * no later holder hands the records out again.
 */
public final class Committer {
    private static final Logger LOG = LoggerFactory.getLogger(Committer.class);

    private record Flush(ConsumerHolder<?> holder, long number) {}

    /** A commit that has been made, and what must be written before it counts. */
    private record Receipt(Map<TopicPartition, OffsetAndMetadata> offsets, List<Flush> flushes, boolean refused) {
        boolean isDurable() {
            return !refused && flushes.stream().allMatch(flush -> flush.holder.isDurable(flush.number));
        }

        boolean isSettled() {
            return refused
                    || flushes.stream()
                            .allMatch(flush -> flush.holder.isDurable(flush.number) || flush.holder.hasEnded());
        }
    }

    private record Pending(Receipt receipt, @Nullable OffsetCommitCallback callback, long deadline) {}

    private final Assignment assignment;
    private final Positions positions;
    private final Waiter waiter;
    private final Decoder<?, ?> decoder;
    private final ConsumerMetrics metrics;
    private final Duration apiTimeout;
    private final Deque<Pending> pending = new ArrayDeque<>();

    Committer(
            Assignment assignment,
            Positions positions,
            Waiter waiter,
            Decoder<?, ?> decoder,
            ConsumerMetrics metrics,
            Duration apiTimeout) {
        this.positions = positions;
        this.assignment = assignment;
        this.waiter = waiter;
        this.decoder = decoder;
        this.metrics = metrics;
        this.apiTimeout = apiTimeout;
    }

    /** Commits the offsets, or all delivered records if {@code offsets} is null, and waits until that is written. */
    public void commitSync(@Nullable Map<TopicPartition, OffsetAndMetadata> offsets, Duration timeout) {
        long deadline = Waiter.deadlineOf(timeout);
        Receipt receipt = waiter.locked(() -> commit(offsets, true));
        metrics.onCommit();
        if (!waiter.await(receipt::isSettled, deadline)) {
            throw new TimeoutException("The commit was not written within " + timeout.toMillis() + " ms");
        }
        completeSettled();
        if (!waiter.locked(receipt::isDurable)) {
            throw failure();
        }
        if (!receipt.offsets().isEmpty()) {
            decoder.onCommit(receipt.offsets());
        }
    }

    /** Like {@link #commitSync}, but does not wait. The callback is called from a later poll, commit or close. */
    public void commitAsync(
            @Nullable Map<TopicPartition, OffsetAndMetadata> offsets, @Nullable OffsetCommitCallback callback) {
        completeSettled();
        waiter.run(() ->
                pending.add(new Pending(commit(offsets, callback != null), callback, Waiter.deadlineOf(apiTimeout))));
        metrics.onCommit();
    }

    /** Commits what the last poll returned, unless that has been lost. The lock must be held. */
    void autoCommit() {
        Map<TopicPartition, OffsetAndMetadata> offsets = new HashMap<>();
        List<Flush> flushes = new ArrayList<>();
        for (Seat seat : assignment.seats()) {
            if (!seat.poller().isLost() && commitDelivered(seat, offsets) && decoder.hasInterceptors()) {
                flush(seat).ifPresent(flushes::add);
            }
        }
        positions.onCommitted(offsets.keySet());
        if (!flushes.isEmpty()) {
            pending.add(new Pending(new Receipt(offsets, flushes, false), null, Waiter.deadlineOf(apiTimeout)));
        }
    }

    /** Whether the oldest pending commit has succeeded, failed or timed out. The lock must be held. */
    boolean hasSettled() {
        Pending first = pending.peek();
        return first != null && (first.receipt().isSettled() || Monotonic.now() >= first.deadline());
    }

    /** Calls the callbacks that are due, in the order of their commits. */
    void completeSettled() {
        while (!pending.isEmpty() && waiter.locked(this::hasSettled)) {
            complete(waiter.locked(pending::remove));
        }
    }

    /** Waits until all commits are written or the deadline has passed, and then calls every pending callback. */
    void drain(long deadline) {
        Receipt all = waiter.locked(() -> new Receipt(Map.of(), flush(assignment.seats()), false));
        try {
            waiter.await(
                    () -> all.isSettled()
                            && pending.stream()
                                    .allMatch(commit -> commit.receipt().isSettled()),
                    deadline);
        } finally {
            while (!pending.isEmpty()) {
                complete(waiter.locked(pending::remove));
            }
        }
    }

    private void complete(Pending commit) {
        Receipt receipt = commit.receipt();
        Optional<KafkaException> failure = waiter.locked(() -> receipt.isDurable()
                ? Optional.empty()
                : Optional.of(
                        receipt.isSettled()
                                ? failure()
                                : new RetriableCommitFailedException("The commit was not written in time")));
        if (failure.isEmpty() && !receipt.offsets().isEmpty()) {
            decoder.onCommit(receipt.offsets());
        }
        if (commit.callback() != null) {
            commit.callback().onComplete(receipt.offsets(), failure.orElse(null));
        } else {
            failure.ifPresent(
                    reason -> LOG.error("The commit of {} has failed: {}", receipt.offsets(), reason.getMessage()));
        }
    }

    /**
     * Commits in memory, and asks for an immediate write if the caller or an interceptor waits for the result.
     * Partitions that are not assigned are ignored, because many applications go on committing partitions that they no
     * longer have.
     */
    private Receipt commit(@Nullable Map<TopicPartition, OffsetAndMetadata> given, boolean awaited) {
        Collection<Seat> seats = given == null
                ? assignment.seats()
                : given.keySet().stream()
                        .map(assignment::find)
                        .filter(Objects::nonNull)
                        .distinct()
                        .toList();
        Map<TopicPartition, OffsetAndMetadata> offsets = given == null ? new HashMap<>() : new HashMap<>(given);
        if (seats.stream().anyMatch(seat -> seat.poller().isLost())) {
            return new Receipt(offsets, List.of(), true);
        }
        if (given == null) {
            seats.forEach(seat -> commitDelivered(seat, offsets));
        } else {
            given.forEach((partition, offset) -> Optional.ofNullable(assignment.find(partition))
                    .ifPresent(seat -> seat.poller().commit(partition.partition(), offset.offset())));
        }
        positions.onCommitted(offsets.keySet());
        List<Flush> flushes = awaited || decoder.hasInterceptors() ? flush(seats) : List.of();
        return new Receipt(offsets, flushes, false);
    }

    /** Returns whether there was anything to commit. */
    private static boolean commitDelivered(Seat seat, Map<TopicPartition, OffsetAndMetadata> offsets) {
        Map<Integer, Long> committed = seat.poller().commitDelivered();
        committed.forEach(
                (index, offset) -> offsets.put(new TopicPartition(seat.topic(), index), new OffsetAndMetadata(offset)));
        return !committed.isEmpty();
    }

    private static List<Flush> flush(Collection<Seat> seats) {
        return seats.stream().flatMap(seat -> flush(seat).stream()).toList();
    }

    private static Optional<Flush> flush(Seat seat) {
        Optional<Flush> flush =
                Optional.ofNullable(seat.poller().holder()).map(holder -> new Flush(holder, holder.flush()));
        seat.publish();
        return flush;
    }

    private static CommitFailedException failure() {
        return new CommitFailedException(
                "The commit has failed, because this consumer's records may have gone to others."
                        + " Either it did not poll within max.poll.interval.ms, or its process lost touch with Kafka");
    }
}
