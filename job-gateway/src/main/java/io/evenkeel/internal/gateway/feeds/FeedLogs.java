package io.evenkeel.internal.gateway.feeds;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;
import static java.util.stream.Collectors.toSet;

import io.evenkeel.internal.jobs.feeds.FeedNames;
import io.evenkeel.internal.jobs.feeds.Slots;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.feeds.Outlets;
import io.evenkeel.internal.scheduling.logs.Question;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.LeaseEntry;
import io.evenkeel.internal.schemas.OpenLine;
import io.evenkeel.internal.schemas.PartitionProgress;
import io.evenkeel.internal.schemas.Position;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.DescribeTopicsOptions;
import org.apache.kafka.clients.admin.ListConsumerGroupOffsetsOptions;
import org.apache.kafka.clients.admin.ListOffsetsOptions;
import org.apache.kafka.clients.admin.ListOffsetsResult;
import org.apache.kafka.clients.admin.ListOffsetsResult.ListOffsetsResultInfo;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.TopicPartition;

/** Looks up offsets in the feeds' topics, and caches the start and end offsets of each partition. Thread-safe. */
public final class FeedLogs {
    private static final Duration PATIENCE = Duration.ofSeconds(2);

    private record Extent(long start, long end) {
        long after(long offset) {
            return Math.max(0, end - Math.max(start, offset));
        }
    }

    private final Admin admin;

    /** Start and end offsets, by topic and partition. A partition that does not answer keeps its last known offsets. */
    private final Map<String, Map<Integer, Extent>> extents = new ConcurrentHashMap<>();

    /** The committed offsets of each direct feed's consumer group, by feed and partition. */
    private final Map<String, Map<Integer, Long>> groupOffsets = new ConcurrentHashMap<>();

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
        // Look up the ends first, so that a record which is written between the two lookups is not skipped.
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

    /**
     * Counts the offsets between these positions and the ends of the partitions. Empty until the topic's offsets are
     * known.
     */
    OptionalLong unread(String topic, List<Position> positions) {
        Map<Integer, Extent> known = extents.get(topic);
        if (known == null) {
            return OptionalLong.empty();
        }
        Map<Integer, Long> next = positions.stream().collect(toMap(Position::getPartition, Position::getOffset));
        return OptionalLong.of(known.entrySet().stream()
                .mapToLong(extent -> extent.getValue().after(next.getOrDefault(extent.getKey(), 0L)))
                .sum());
    }

    boolean hasGroupOffsets(String feed) {
        return !groupOffsets.getOrDefault(feed, Map.of()).isEmpty();
    }

    /**
     * Estimates how many records of a direct feed have not ended, assuming that unread records are spread evenly over
     * the slots. For a partition that no node holds, the group's offset counts if a plain consumer has read further
     * than the pool.
     */
    OptionalLong lag(String feed, List<LeaseEntry> leases) {
        Map<Integer, Extent> known = extents.get(FeedNames.topicOf(feed));
        if (known == null) {
            return OptionalLong.empty();
        }
        Map<Integer, Long> committed = groupOffsets.getOrDefault(feed, Map.of());
        Map<Integer, Long> lags = new HashMap<>();
        known.forEach((partition, extent) -> lags.put(partition, extent.after(committed.getOrDefault(partition, 0L))));
        for (LeaseEntry entry : leases) {
            PartitionProgress progress = entry.getProgress();
            Extent extent = known.get(progress.getPartition());
            if (extent != null) {
                double unread = progress.getRuns().stream()
                        .mapToDouble(run -> (double) extent.after(run.getNext()) * run.getCount() / Slots.COUNT)
                        .sum();
                long own = (long) Math.ceil(unread)
                        + progress.getLines().stream()
                                .mapToLong(OpenLine::getRecords)
                                .sum();
                lags.merge(
                        progress.getPartition(),
                        own,
                        (byGroup, byLedger) -> entry.getHeld().isEmpty() ? Math.min(byGroup, byLedger) : byLedger);
            }
        }
        return OptionalLong.of(lags.values().stream().mapToLong(lag -> lag).sum());
    }

    /** Fetches the offsets of these feeds again, and forgets all other feeds. It blocks for a few seconds at most. */
    void refresh(Collection<FeedSpec> feeds) {
        refreshExtents(feeds.stream().map(FeedSpec::getTopic).collect(toSet()));
        Map<String, KafkaFuture<Map<TopicPartition, OffsetAndMetadata>>> asked = new HashMap<>();
        ListConsumerGroupOffsetsOptions options =
                new ListConsumerGroupOffsetsOptions().timeoutMs((int) PATIENCE.toMillis());
        feeds.forEach(feed -> feed.getGroup()
                .ifPresent(group -> asked.put(
                        FeedNames.of(feed),
                        admin.listConsumerGroupOffsets(group, options).partitionsToOffsetAndMetadata())));
        groupOffsets.keySet().retainAll(asked.keySet());
        asked.forEach((feed, answer) -> {
            try {
                groupOffsets.put(feed, GroupOffsets.inTopic(Connection.await(answer), FeedNames.topicOf(feed)));
            } catch (KafkaException e) {
                // The feed's status says what is wrong with its group.
                groupOffsets.remove(feed);
            }
        });
    }

    private void refreshExtents(Set<String> topics) {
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
