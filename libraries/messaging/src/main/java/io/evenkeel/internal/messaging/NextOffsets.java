package io.evenkeel.internal.messaging;

import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.TimeoutException;

/**
 * Finds the next offset of each partition after a poll. Kafka's client reports this itself only from release 4.0 on.
 */
public final class NextOffsets {
    public static final boolean ARE_IN_RECORDS = Stream.of(ConsumerRecords.class.getMethods())
            .anyMatch(method -> method.getName().equals("nextOffsets"));

    private NextOffsets() {}

    /** With an older client this also has partitions that have not moved. */
    public static Map<TopicPartition, OffsetAndMetadata> of(ConsumerRecords<?, ?> records, Consumer<?, ?> consumer) {
        return ARE_IN_RECORDS ? records.nextOffsets() : fromPositions(records, consumer);
    }

    static Map<TopicPartition, OffsetAndMetadata> fromPositions(
            ConsumerRecords<?, ?> records, Consumer<?, ?> consumer) {
        Map<TopicPartition, OffsetAndMetadata> next = new HashMap<>();
        Set<TopicPartition> paused = consumer.paused();
        for (TopicPartition partition : consumer.assignment()) {
            List<? extends ConsumerRecord<?, ?>> own = records.records(partition);
            if (!own.isEmpty()) {
                ConsumerRecord<?, ?> last = own.get(own.size() - 1);
                next.put(partition, new OffsetAndMetadata(last.offset() + 1, last.leaderEpoch(), ""));
            } else if (records.isEmpty() && !paused.contains(partition)) {
                // The consumer may have moved past transaction markers. A wake-up can make position() throw, so it is
                // called only after an empty poll, when no records can be lost.
                positionOf(consumer, partition).ifPresent(offset -> next.put(partition, new OffsetAndMetadata(offset)));
            }
        }
        return next;
    }

    private static Optional<Long> positionOf(Consumer<?, ?> consumer, TopicPartition partition) {
        try {
            return Optional.of(consumer.position(partition, Duration.ZERO));
        } catch (TimeoutException notValidatedYet) {
            return Optional.empty();
        }
    }
}
