package io.evenkeel.internal.consumer;

import java.time.Duration;
import java.util.Collection;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;

/** The questions that a consumer's positions need Kafka to answer. Each blocks, and throws as Kafka's consumer does. */
public interface Lookups {
    /** The group's offsets. A partition without one is left out, or has null. */
    Map<TopicPartition, OffsetAndMetadata> committed(Set<TopicPartition> partitions, Duration timeout);

    Map<TopicPartition, Long> beginnings(Collection<TopicPartition> partitions, Duration timeout);

    Map<TopicPartition, Long> ends(Collection<TopicPartition> partitions, Duration timeout);
}
