package io.evenkeel.internal.gateway.feeds;

import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.messaging.Pool;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Publishes the feeds' positions as the offsets of a consumer group, for lag monitors. The ledger is the source of
 * truth, so offsets that someone else sets or deletes are restored. Thread-safe.
 */
public final class GroupOffsets {
    private static final Logger LOG = LoggerFactory.getLogger(GroupOffsets.class);

    /** Tells our commits from those of a tool. */
    private static final String MARK = "evenkeel";

    /**
     * How often unchanged offsets are committed again. Brokers drop the offsets of a group without members after
     * {@code offsets.retention.minutes}, which is at least 1.
     */
    private static final long REFRESH_MS = 20_000;

    private final Connection connection;
    private final Admin admin;
    private final String group;
    private long refreshAt = Monotonic.now();

    GroupOffsets(Connection connection, Admin admin) {
        this.connection = connection;
        this.admin = admin;
        group = group(connection.pool());
    }

    public static String group(Pool pool) {
        return pool.name() + ".feeds";
    }

    /** Those of a group's offsets that are for this topic, by partition. */
    static Map<Integer, Long> inTopic(Map<TopicPartition, OffsetAndMetadata> all, String topic) {
        Map<Integer, Long> offsets = new HashMap<>();
        all.forEach((partition, committed) -> {
            if (committed != null && partition.topic().equals(topic)) {
                offsets.put(partition.partition(), committed.offset());
            }
        });
        return offsets;
    }

    /**
     * Commits these positions as the group's offsets. Pass only the feeds that are declared now, so that the offsets of
     * a retired feed are left alone.
     */
    synchronized void show(Map<TopicPartition, Long> positions, Duration patience) {
        if (positions.isEmpty()) {
            return;
        }
        try {
            Map<TopicPartition, OffsetAndMetadata> found =
                    Connection.await(admin.listConsumerGroupOffsets(group).partitionsToOffsetAndMetadata(), patience);
            boolean refresh = Monotonic.now() >= refreshAt;
            Map<TopicPartition, OffsetAndMetadata> due = new HashMap<>();
            Set<String> overruled = new TreeSet<>();
            positions.forEach((partition, offset) -> {
                OffsetAndMetadata shown = found.get(partition);
                boolean differs = shown == null || shown.offset() != offset;
                if (differs || refresh) {
                    due.put(partition, new OffsetAndMetadata(offset, MARK));
                }
                if (differs && shown != null && !MARK.equals(shown.metadata())) {
                    overruled.add(partition.topic());
                }
            });
            if (!due.isEmpty()) {
                Connection.await(admin.alterConsumerGroupOffsets(group, due).all(), patience);
            }
            refreshAt = refresh ? Monotonic.now() + REFRESH_MS : refreshAt;
            overruled.forEach(topic -> LOG.warn(
                    "The offsets of the group {} for {} were not the feed's, and have been put back. They only show"
                            + " its position; 'evenkeel feed seek' moves it",
                    group,
                    topic));
        } catch (KafkaException e) {
            connection.warnOnce("The offsets of the group %s are behind the feeds (%s)"
                    .formatted(group, e.getClass().getSimpleName()));
        }
    }
}
