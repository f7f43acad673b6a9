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
 * Passes the records of one partition to the coordinator, from the position that the topic's {@link Bookmark} gives.
 * The partition is paused while the coordinator wants no records, so waiting records stay in Kafka, or compressed in
 * the consumer.
 */
final class PartitionReader {
    private static final long REGISTRY_RETRY_MS = 1000;

    /**
     * The longest that one call of {@code deliver} goes on. Each record may need a call to a schema registry, and the
     * rest of the pool must not wait for all those calls.
     */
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
    private final Deque<ConsumerRecord<byte[], byte[]>> buffered = new ArrayDeque<>();
    private Bookmark.@Nullable Cursor cursor;
    private @Nullable OffsetAndMetadata fetchedUpTo;
    private boolean paused;

    /** When to try the next record again, after the registry could not supply its schema. */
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

    /**
     * Adopts the bookmark's cursor if the bookmark has closed or reopened the partition, and then drops the buffered
     * records. Returns whether that happened.
     */
    boolean followBookmark() {
        if (!isOutdated()) {
            return false;
        }
        cursor = bookmark.cursor(partition.partition());
        buffered.clear();
        fetchedUpTo = null;
        return true;
    }

    /**
     * Moves the consumer to the cursor. If the cursor has a leader epoch, the consumer first checks with the broker
     * that the log has not been truncated below that offset.
     */
    void seek(KafkaConsumer<?, ?> consumer) {
        Bookmark.Cursor at = requireNonNull(cursor);
        consumer.seek(
                partition,
                new OffsetAndMetadata(at.offset(), Optional.of(at.leaderEpoch()).filter(epoch -> epoch >= 0), ""));
        consumer.resume(List.of(partition));
        paused = false;
    }

    void receive(List<ConsumerRecord<byte[], byte[]>> records, OffsetAndMetadata next) {
        buffered.addAll(records);
        fetchedUpTo = next;
    }

    /** Passes buffered records to the destination for as long as it wants them. */
    void deliver() {
        // A request in the same poll may have moved the bookmark.
        if (fetchedUpTo == null || Monotonic.now() < retryAt || isOutdated()) {
            return;
        }
        int index = partition.partition();
        try {
            long until = Monotonic.now() + TURN_MS;
            for (; !buffered.isEmpty() && destination.wants(index) && Monotonic.now() < until; buffered.remove()) {
                destination.take(buffered.element());
            }
        } catch (RegistryUnavailableException e) {
            bookmark.onHeldUp(index, String.valueOf(e.getMessage()));
            retryAt = Monotonic.now() + REGISTRY_RETRY_MS;
        }
        if (buffered.isEmpty()) {
            bookmark.advance(
                    index, fetchedUpTo.offset(), fetchedUpTo.leaderEpoch().orElse(Bookmark.NO_EPOCH));
            fetchedUpTo = null;
        }
    }

    long bufferedBytes() {
        long bytes = 0;
        for (ConsumerRecord<byte[], byte[]> record : buffered) {
            bytes += Math.max(0, record.serializedKeySize()) + Math.max(0, record.serializedValueSize());
            for (Header header : record.headers()) {
                bytes += header.value() == null ? 0 : header.value().length;
            }
        }
        return bytes;
    }

    /**
     * Drops the buffered records to save memory, and seeks back so that they are fetched again when they are wanted.
     */
    void rewind(KafkaConsumer<?, ?> consumer) {
        ConsumerRecord<byte[], byte[]> first = buffered.peek();
        if (first != null) {
            consumer.seek(partition, new OffsetAndMetadata(first.offset(), first.leaderEpoch(), ""));
            buffered.clear();
            fetchedUpTo = null;
        }
    }

    void pauseOrResume(KafkaConsumer<?, ?> consumer) {
        boolean waits = !buffered.isEmpty() || !destination.wants(partition.partition());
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
