package io.evenkeel.internal.gateway.kafka;

import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Topic;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.ConsumerRebalanceListener;
import org.apache.kafka.clients.consumer.CooperativeStickyAssignor;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;

/**
 * Picks the active gateway: all join one consumer group on a topic of one partition, and whoever is given the partition
 * is it. That is only advice, and may be stale. What keeps two gateways from both acting is the transactional id.
 */
final class Election implements AutoCloseable {
    /** The least that brokers allow by default, and so the time to notice that the active gateway has died. */
    private static final int SESSION_TIMEOUT_MS = 6000;

    private final KafkaConsumer<byte[], byte[]> consumer;
    private boolean won;

    Election(Connection connection) {
        consumer = connection.consumer(Map.of(
                "group.id",
                Term.transactionalId(connection.pool()),
                "group.protocol",
                "classic",
                // Sticky, so that a standby which joins does not unseat the active gateway.
                "partition.assignment.strategy",
                CooperativeStickyAssignor.class.getName(),
                "session.timeout.ms",
                SESSION_TIMEOUT_MS,
                "heartbeat.interval.ms",
                500,
                "max.poll.interval.ms",
                300_000));
        consumer.subscribe(List.of(Topic.REQUESTS.in(connection.pool())), new ConsumerRebalanceListener() {
            @Override
            public void onPartitionsAssigned(Collection<TopicPartition> partitions) {
                consumer.pause(partitions);
                partitions.forEach(partition -> consumer.seek(partition, 0));
                won = !consumer.assignment().isEmpty();
            }

            @Override
            public void onPartitionsRevoked(Collection<TopicPartition> partitions) {
                won &= partitions.isEmpty();
            }
        });
    }

    /** Takes part in the group without blocking, and returns whether this gateway should be the active one. */
    boolean poll() {
        consumer.poll(Duration.ZERO);
        return won;
    }

    /** Leaves the group, so that a standby takes over at once. */
    @Override
    public void close() {
        consumer.close(CloseOptions.timeout(Duration.ofSeconds(1)));
    }
}
