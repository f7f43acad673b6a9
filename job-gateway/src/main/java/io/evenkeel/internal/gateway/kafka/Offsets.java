package io.evenkeel.internal.gateway.kafka;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.scheduling.logs.Positions;
import io.evenkeel.internal.scheduling.logs.TopicLayout;
import io.evenkeel.messaging.Pool;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ListOffsetsResult;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.Uuid;

/**
 * Knows the ids and partition counts that the pool's own topics had when the session began, and looks up their current
 * start and end offsets. Thread-safe.
 */
final class Offsets {
    private final Admin admin;
    private final Pool pool;
    private final Map<String, TopicLayout> layouts = new HashMap<>();

    Offsets(Pool pool, Admin admin) {
        this.admin = admin;
        this.pool = pool;
        List<String> names =
                Topic.REQUIRED.stream().map(topic -> topic.in(pool)).toList();
        Connection.await(admin.describeTopics(names).allTopicNames())
                .forEach((name, topic) -> layouts.put(name, layoutOf(topic)));
    }

    static TopicLayout layoutOf(TopicDescription topic) {
        boolean hasId = topic.topicId() != null && !topic.topicId().equals(Uuid.ZERO_UUID);
        return new TopicLayout(
                hasId ? topic.topicId().toString() : "", topic.partitions().size());
    }

    /** Converts the name that a topic has in checkpoints to its full name in Kafka. */
    static String fullName(Pool pool, String topic) {
        return topic.startsWith(Positions.FEED) ? topic.substring(Positions.FEED.length()) : pool.name() + "." + topic;
    }

    /** By the topics' full names. */
    Map<String, TopicLayout> layouts() {
        return Collections.unmodifiableMap(layouts);
    }

    /** By the topic's name within the pool. */
    TopicLayout layout(String topic) {
        return requireNonNull(layouts.get(fullName(pool, topic)));
    }

    List<TopicPartition> partitions(Topic<?> topic) {
        return IntStream.range(0, layout(topic.name()).partitions())
                .mapToObj(index -> topic.partition(pool, index))
                .toList();
    }

    /** The first offset of each partition. It blocks. */
    List<Long> starts(Topic<?> topic) {
        return lookUp(topic, OffsetSpec.earliest());
    }

    /** The end of each partition, past any open transaction. It blocks. */
    List<Long> ends(Topic<?> topic) {
        return lookUp(topic, OffsetSpec.latest());
    }

    private List<Long> lookUp(Topic<?> topic, OffsetSpec which) {
        List<TopicPartition> partitions = partitions(topic);
        ListOffsetsResult found =
                admin.listOffsets(partitions.stream().collect(toMap(partition -> partition, partition -> which)));
        return partitions.stream()
                .map(partition ->
                        Connection.await(found.partitionResult(partition)).offset())
                .toList();
    }
}
