package io.evenkeel.internal.gateway.feeds;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.scheduling.logs.Question;
import io.evenkeel.internal.schemas.Position;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.DescribeTopicsOptions;
import org.apache.kafka.clients.admin.ListOffsetsOptions;
import org.apache.kafka.clients.admin.ListOffsetsResult;
import org.apache.kafka.clients.admin.ListOffsetsResult.ListOffsetsResultInfo;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;

/** Looks up offsets in the feeds' topics, and keeps where each partition lately started and ended. Thread-safe. */
public final class FeedLogs {
    private static final Duration PATIENCE = Duration.ofSeconds(2);

    private record Extent(long start, long end) {}

    private final Admin admin;

    /** By topic and partition. A partition that does not answer keeps what it last said. */
    private final Map<String, Map<Integer, Extent>> extents = new ConcurrentHashMap<>();

    FeedLogs(Admin admin) {
        this.admin = admin;
    }

    /**
     * For each partition, the first offset whose timestamp is at least this, or else its end. It blocks, and throws a
     * {@link KafkaException} unless every partition answers.
     *
     * @param sinceMs 0 for the start whatever the timestamps are, and {@link Question#AFTER_ALL} for the end
     */
    public List<Position> search(String topic, long sinceMs) {
        List<TopicPartition> partitions =
                partitionsOf(Outlets.describe(admin, topic)).toList();
        // The ends come first, so that a record which is written between the two questions is not passed over.
        Map<TopicPartition, ListOffsetsResultInfo> ends =
                Connection.await(list(partitions, OffsetSpec.latest()).all());
        Map<TopicPartition, ListOffsetsResultInfo> found = sinceMs == Question.AFTER_ALL
                ? ends
                : Connection.await(
                        list(partitions, sinceMs == 0 ? OffsetSpec.earliest() : OffsetSpec.forTimestamp(sinceMs))
                                .all());
        return partitions.stream()
                .map(partition -> {
                    long offset = requireNonNull(found.get(partition)).offset();
                    return new Position(
                            partition.partition(),
                            offset >= 0
                                    ? offset
                                    : requireNonNull(ends.get(partition)).offset());
                })
                .toList();
    }

    /** The offsets from these positions to the ends. Empty until the topic has answered. */
    OptionalLong unread(String topic, List<Position> positions) {
        Map<Integer, Extent> known = extents.get(topic);
        if (known == null) {
            return OptionalLong.empty();
        }
        Map<Integer, Long> next = positions.stream().collect(toMap(Position::getPartition, Position::getOffset));
        return OptionalLong.of(known.entrySet().stream()
                .mapToLong(extent -> extent.getValue().end()
                        - Math.max(extent.getValue().start(), next.getOrDefault(extent.getKey(), 0L)))
                .filter(count -> count > 0)
                .sum());
    }

    /** Asks about these topics, and forgets all others. It blocks for a few seconds at most. */
    void refresh(Set<String> topics) {
        extents.keySet().retainAll(topics);
        List<TopicPartition> partitions = new ArrayList<>();
        admin.describeTopics(topics, new DescribeTopicsOptions().timeoutMs((int) PATIENCE.toMillis()))
                .topicNameValues()
                .forEach((topic, answer) -> {
                    try {
                        TopicDescription description = Connection.await(answer);
                        partitionsOf(description).forEach(partitions::add);
                        Optional.ofNullable(extents.get(topic))
                                .ifPresent(known -> known.keySet()
                                        .removeIf(index -> index
                                                >= description.partitions().size()));
                    } catch (KafkaException e) {
                        // The feed's status says what is wrong with its topic.
                        extents.remove(topic);
                    }
                });
        if (!partitions.isEmpty()) {
            ListOffsetsResult starts = list(partitions, OffsetSpec.earliest());
            ListOffsetsResult ends = list(partitions, OffsetSpec.latest());
            partitions.forEach(partition -> extentOf(partition, starts, ends)
                    .ifPresent(extent -> extents.computeIfAbsent(partition.topic(), unused -> new ConcurrentHashMap<>())
                            .put(partition.partition(), extent)));
        }
    }

    private static Optional<Extent> extentOf(
            TopicPartition partition, ListOffsetsResult starts, ListOffsetsResult ends) {
        try {
            return Optional.of(new Extent(
                    Connection.await(starts.partitionResult(partition)).offset(),
                    Connection.await(ends.partitionResult(partition)).offset()));
        } catch (KafkaException e) {
            return Optional.empty();
        }
    }

    private ListOffsetsResult list(List<TopicPartition> partitions, OffsetSpec which) {
        return admin.listOffsets(
                partitions.stream().collect(toMap(partition -> partition, partition -> which)),
                new ListOffsetsOptions(IsolationLevel.READ_COMMITTED).timeoutMs((int) PATIENCE.toMillis()));
    }

    private static Stream<TopicPartition> partitionsOf(TopicDescription topic) {
        return topic.partitions().stream().map(partition -> new TopicPartition(topic.name(), partition.partition()));
    }
}
