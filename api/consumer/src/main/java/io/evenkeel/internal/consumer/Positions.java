package io.evenkeel.internal.consumer;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.consumer.host.FeedTerms;
import io.evenkeel.internal.consumer.host.Waiter;
import io.evenkeel.internal.executor.slots.ConsumerHolder;
import io.evenkeel.internal.executor.slots.Poller;
import io.evenkeel.internal.messaging.Monotonic;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.TimeoutException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One consumer's positions and seeks. A seek among the records that this consumer has been handed affects only this
 * consumer. Any other seek moves the partition for the whole group, since no single consumer has all of a partition.
 */
public final class Positions {
    private static final Logger LOG = LoggerFactory.getLogger(Positions.class);

    private final Assignment assignment;
    private final Waiter waiter;
    private final Lookups lookups;
    private final ConsumerSettings settings;

    /**
     * The offsets that {@link #committed} has returned since this consumer's last commit. A seek to such an offset only
     * redelivers this consumer's uncommitted records, and does not move the group.
     */
    private final Map<TopicPartition, Long> reportedOffsets = new HashMap<>();

    Positions(Assignment assignment, Waiter waiter, Lookups lookups, ConsumerSettings settings) {
        this.assignment = assignment;
        this.waiter = waiter;
        this.lookups = lookups;
        this.settings = settings;
    }

    public long position(TopicPartition partition, Duration timeout) {
        return waiter.locked(() -> assignment.require(partition).poller().position(partition.partition()))
                .orElseGet(() -> Optional.ofNullable(
                                committed(Set.of(partition), timeout).get(partition))
                        .map(OffsetAndMetadata::offset)
                        .orElseGet(() ->
                                lookups.beginnings(List.of(partition), timeout).get(partition)));
    }

    /**
     * The group's committed offsets. Those in Kafka lag behind the commits by up to a second, so a process that holds
     * all slots of a partition answers from its own state.
     */
    public Map<TopicPartition, OffsetAndMetadata> committed(Set<TopicPartition> partitions, Duration timeout) {
        Map<TopicPartition, OffsetAndMetadata> offsets = new HashMap<>(lookups.committed(partitions, timeout));
        waiter.run(() -> {
            for (TopicPartition partition : partitions) {
                holderOf(partition)
                        .ifPresent(holder -> holder.floor(partition.partition())
                                .ifPresent(floor -> offsets.put(partition, new OffsetAndMetadata(floor))));
                Optional.ofNullable(offsets.get(partition))
                        .ifPresent(offset -> reportedOffsets.put(partition, offset.offset()));
            }
        });
        return offsets;
    }

    public OptionalLong currentLag(TopicPartition partition) {
        waiter.run(() -> assignment.require(partition));
        return lagOf(partition);
    }

    public void seek(TopicPartition partition, long offset) {
        if (offset < 0) {
            throw new IllegalArgumentException("The offset to seek to cannot be negative");
        }
        if (!waiter.locked(() -> seekAlone(partition, offset))) {
            // Going back to a record that this consumer has had must not skip older records of other consumers.
            boolean forward = offset > position(partition, settings.apiTimeout())
                    && waiter.locked(
                            () -> assignment.require(partition).poller().isAhead(partition.partition(), offset));
            moveGroup(Map.of(partition, offset), forward);
        }
    }

    public void seekToBeginning(Collection<TopicPartition> partitions) {
        moveGroup(lookups.beginnings(allIfNone(partitions), settings.apiTimeout()), false);
    }

    public void seekToEnd(Collection<TopicPartition> partitions) {
        moveGroup(lookups.ends(allIfNone(partitions), settings.apiTimeout()), true);
    }

    /**
     * Forgets the offsets that {@link #committed} returned, so that a later seek to one of them asks for committed
     * records too. The lock must be held.
     */
    void onCommitted(Set<TopicPartition> partitions) {
        reportedOffsets.keySet().removeAll(partitions);
    }

    /** Any thread may call it. */
    OptionalLong lagOf(TopicPartition partition) {
        return waiter.locked(() -> holderOf(partition)
                .map(holder -> holder.lag(partition.partition()))
                .orElse(OptionalLong.empty()));
    }

    /** Has the next poll deliver this record again, and those after it in its partition. */
    void giveBack(ConsumerRecord<?, ?> record) {
        waiter.run(() -> seekAlone(new TopicPartition(record.topic(), record.partition()), record.offset()));
    }

    /**
     * Tries to seek within this consumer's own records. Returns false if the whole group must be moved instead. A
     * poller that is lost needs no seek, since its records are handed out again in any case.
     */
    private boolean seekAlone(TopicPartition partition, long offset) {
        Poller<?> poller = assignment.require(partition).poller();
        if (poller.isLost()) {
            return true;
        }
        if (Long.valueOf(offset).equals(reportedOffsets.remove(partition))) {
            poller.rewind(partition.partition());
            return true;
        }
        return poller.seek(partition.partition(), offset);
    }

    private void moveGroup(Map<TopicPartition, Long> offsets, boolean forward) {
        if (assignment.isInListener() && settings.order() != FeedTerms.Order.PARTITION) {
            throw new UnsupportedOperationException("A rebalance listener cannot move an EvenkeelConsumer,"
                    + " because every consumer has a part of each partition, and each new one would move them"
                    + " for all. Seek after a"
                    + " poll, or set evenkeel.order=partition");
        }
        LOG.info("A seek moves the whole group to {}", offsets);
        Map<TopicPartition, ConsumerHolder<?>> holders = new HashMap<>();
        waiter.run(() ->
                offsets.forEach((partition, offset) -> holderOf(partition).ifPresent(holder -> {
                    holders.put(partition, holder);
                    holder.requestSeek(partition.partition(), offset, forward);
                    assignment.require(partition).publish();
                })));
        boolean moved = false;
        try {
            moved = waiter.await(
                    () -> holders.entrySet().stream()
                            .allMatch(each -> each.getValue().hasEnded()
                                    || !each.getValue().isSeeking(each.getKey().partition())),
                    Waiter.deadlineOf(settings.apiTimeout()));
        } finally {
            moved &= waiter.locked(() -> finishMove(offsets, holders));
        }
        if (!moved) {
            throw new TimeoutException("No gateway has confirmed the seek to " + offsets);
        }
    }

    /** Returns whether all partitions have been moved. */
    private boolean finishMove(Map<TopicPartition, Long> offsets, Map<TopicPartition, ConsumerHolder<?>> holders) {
        boolean all = holders.size() == offsets.size();
        for (Map.Entry<TopicPartition, ConsumerHolder<?>> each : holders.entrySet()) {
            int index = each.getKey().partition();
            if (each.getValue().isSeeking(index) || !each.getValue().isOurs(index)) {
                each.getValue().withdrawSeek(index);
                all = false;
            } else {
                assignment
                        .require(each.getKey())
                        .poller()
                        .onMoved(index, requireNonNull(offsets.get(each.getKey())), Monotonic.now());
            }
        }
        return all;
    }

    private Collection<TopicPartition> allIfNone(@Nullable Collection<TopicPartition> partitions) {
        if (partitions == null) {
            throw new IllegalArgumentException("The partitions cannot be null");
        }
        return waiter.locked(() -> {
            partitions.forEach(assignment::require);
            return partitions.isEmpty() ? assignment.partitions() : partitions;
        });
    }

    private Optional<ConsumerHolder<?>> holderOf(TopicPartition partition) {
        return Optional.ofNullable(assignment.find(partition))
                .filter(seat -> !seat.poller().isLost())
                .map(seat -> seat.poller().holder());
    }
}
