package io.evenkeel.internal.scheduling.logs;

import io.evenkeel.internal.schemas.Obstacle;
import io.evenkeel.internal.text.Text;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The partitions and feed outputs that are blocked while the rest of the pool goes on, each with the reason. Changes
 * are logged, and checkpoints carry the list to all gateways.
 */
public final class Obstacles {
    /** Used in place of a partition number, to mean the writing of a feed's replies and dead letters. */
    public static final int OUTLETS = -1;

    private static final Logger LOG = LoggerFactory.getLogger(Obstacles.class);
    private static final int MAX_REASON_BYTES = 400;
    private static final int MAX_SHOWN = 500;

    private record Subject(String topic, int partition) {
        @Override
        public String toString() {
            String name = topic.startsWith(Positions.FEED)
                    ? "the feed " + topic.substring(Positions.FEED.length())
                    : "the pool's topic " + topic;
            return partition == OUTLETS ? "The output of " + name : "Partition " + partition + " of " + name;
        }
    }

    private final Map<Subject, String> reasons = new LinkedHashMap<>();
    private final Runnable onChange;

    Obstacles(Runnable onChange) {
        this.onChange = onChange;
    }

    public void set(String topic, int partition, String fullReason) {
        Subject subject = new Subject(topic, partition);
        String reason = Text.head(fullReason, MAX_REASON_BYTES);
        if (!reason.equals(reasons.put(subject, reason))) {
            LOG.warn("{} waits: {}", subject, reason);
            onChange.run();
        }
    }

    public void clear(String topic, int partition) {
        if (has(topic, partition)) {
            Subject subject = new Subject(topic, partition);
            reasons.remove(subject);
            LOG.info("{} no longer waits", subject);
            onChange.run();
        }
    }

    public boolean has(String topic, int partition) {
        return !reasons.isEmpty() && reasons.containsKey(new Subject(topic, partition));
    }

    List<Obstacle> toRecords() {
        return reasons.entrySet().stream()
                .limit(MAX_SHOWN)
                .map(entry ->
                        new Obstacle(entry.getKey().topic(), entry.getKey().partition(), entry.getValue()))
                .toList();
    }
}
