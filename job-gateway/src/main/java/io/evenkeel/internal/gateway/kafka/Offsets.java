package io.evenkeel.internal.gateway.kafka;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Topic;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ListOffsetsResult;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;

/** Looks up where a pool's topics end. Thread-safe. */
final class Offsets {
    private final Admin admin;
    private final Map<Topic<?>, List<TopicPartition>> partitions = new HashMap<>();

    Offsets(Connection connection, Admin admin, KafkaConsumer<?, ?> consumer) {
        this.admin = admin;
        Topic.ALL.forEach(topic -> partitions.put(topic, connection.partitions(consumer, topic)));
    }

    List<TopicPartition> partitions(Topic<?> topic) {
        return requireNonNull(partitions.get(topic));
    }

    /** For each topic, the end of each partition, past any open transaction. One round trip to each broker. */
    List<List<Long>> ends(Topic<?>... topics) {
        Map<TopicPartition, OffsetSpec> wanted = Arrays.stream(topics)
                .flatMap(topic -> partitions(topic).stream())
                .collect(toMap(partition -> partition, partition -> OffsetSpec.latest()));
        ListOffsetsResult found = admin.listOffsets(wanted);
        return Arrays.stream(topics)
                .map(topic -> partitions(topic).stream()
                        .map(partition -> Connection.await(found.partitionResult(partition))
                                .offset())
                        .toList())
                .toList();
    }
}
