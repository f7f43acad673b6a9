package io.evenkeel.internal.gateway.kafka;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.registry.RegistryUnavailableException;
import io.evenkeel.internal.scheduling.logs.Bookmark;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.header.Header;
import org.jspecify.annotations.Nullable;

/**
 * One partition on its way into the coordinator. It reads from where its {@link Bookmark} says, and fetches only while
 * its records are wanted, so that those which must wait stay in Kafka, or compressed in the consumer.
 */
final class PartitionReader {
    private static final long REGISTRY_RETRY_MS = 1000;

    /** Records may each need a call to a schema registry, and the rest of the pool must not wait for them all. */
    private static final long TURN_MS = 200;

    /** Where a topic's records go. */
    interface Destination {
        boolean wants(int partition);

        /** If the record cannot be decoded just now, this throws and has changed nothing. */
        void take(ConsumerRecord<byte[], byte[]> record);
    }

    private final TopicPartition partition;
    private final Bookmark bookmark;
    private final Destination destination;
    private final Deque<ConsumerRecord<byte[], byte[]>> inHand = new ArrayDeque<>();
    private Bookmark.@Nullable Cursor cursor;
    private @Nullable OffsetAndMetadata fetchedUpTo;
    private boolean paused;

    /** Until then its next record needs a schema that the registry cannot give. */
    private long retryAt = Long.MIN_VALUE;

    PartitionReader(TopicPartition partition, Bookmark bookmark, Destination destination) {
        this.partition = partition;
        this.bookmark = bookmark;
        this.destination = destination;
    }

    TopicPartition partition() {
        return partition;
    }

    Bookmark bookmark() {
        return bookmark;
    }

    boolean isOpen() {
        return cursor != null;
    }

    /** Returns whether the bookmark has closed the partition or opened it anew, and then drops what it has in hand. */
    boolean followBookmark() {
        if (!isOutdated()) {
            return false;
        }
        cursor = bookmark.cursor(partition.partition());
        inHand.clear();
        fetchedUpTo = null;
        return true;
    }

    /** Given the leader epoch, the consumer first asks the broker whether the log still leads up to that offset. */
    void seek(KafkaConsumer<?, ?> consumer) {
        Bookmark.Cursor at = requireNonNull(cursor);
        consumer.seek(
                partition,
                new OffsetAndMetadata(at.offset(), Optional.of(at.leaderEpoch()).filter(epoch -> epoch >= 0), ""));
        consumer.resume(List.of(partition));
        paused = false;
    }

    void receive(List<ConsumerRecord<byte[], byte[]>> records, OffsetAndMetadata next) {
        inHand.addAll(records);
        fetchedUpTo = next;
    }

    /** Hands on records while they are wanted. */
    void handOn() {
        // A request in the same poll may have moved the bookmark.
        if (fetchedUpTo == null || Monotonic.now() < retryAt || isOutdated()) {
            return;
        }
        int index = partition.partition();
        try {
            long until = Monotonic.now() + TURN_MS;
            for (; !inHand.isEmpty() && destination.wants(index) && Monotonic.now() < until; inHand.remove()) {
                destination.take(inHand.element());
            }
        } catch (RegistryUnavailableException e) {
            bookmark.onHeldUp(index, String.valueOf(e.getMessage()));
            retryAt = Monotonic.now() + REGISTRY_RETRY_MS;
        }
        if (inHand.isEmpty()) {
            bookmark.advance(
                    index, fetchedUpTo.offset(), fetchedUpTo.leaderEpoch().orElse(Bookmark.NO_EPOCH));
            fetchedUpTo = null;
        }
    }

    long bytesInHand() {
        long bytes = 0;
        for (ConsumerRecord<byte[], byte[]> record : inHand) {
            bytes += Math.max(0, record.serializedKeySize()) + Math.max(0, record.serializedValueSize());
            for (Header header : record.headers()) {
                bytes += header.value() == null ? 0 : header.value().length;
            }
        }
        return bytes;
    }

    /** Drops what it has in hand, to fetch it again when it is wanted. */
    void rewind(KafkaConsumer<?, ?> consumer) {
        ConsumerRecord<byte[], byte[]> first = inHand.peek();
        if (first != null) {
            consumer.seek(partition, new OffsetAndMetadata(first.offset(), first.leaderEpoch(), ""));
            inHand.clear();
            fetchedUpTo = null;
        }
    }

    void pauseOrResume(KafkaConsumer<?, ?> consumer) {
        boolean waits = !inHand.isEmpty() || !destination.wants(partition.partition());
        if (waits && !paused) {
            consumer.pause(List.of(partition));
        } else if (!waits && paused) {
            consumer.resume(List.of(partition));
        }
        paused = waits;
    }

    @SuppressWarnings("ReferenceEquality") // An equal cursor may be for another log.
    private boolean isOutdated() {
        return bookmark.cursor(partition.partition()) != cursor;
    }
}
