package io.evenkeel.internal.gateway.kafka;

import com.codahale.metrics.Counter;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.scheduling.logs.LossListener;
import io.evenkeel.internal.scheduling.logs.Positions;
import io.evenkeel.internal.scheduling.state.Input;
import io.evenkeel.internal.schemas.FeedSpec;
import java.util.List;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Logs and counts the records of a pool's topics that Kafka has lost before they were read. */
final class Losses implements LossListener {
    private static final Logger LOG = LoggerFactory.getLogger(Losses.class);

    private final Connection connection;

    Losses(Connection connection, List<FeedSpec> feeds) {
        this.connection = connection;
        // Register the counters at 0, because Prometheus sees no increase in a counter that first appears at 1.
        Stream.of(
                        Stream.of(Input.values()).map(Input::topic),
                        Stream.of(Topic.ASSIGNMENTS.name(), Topic.LEDGER.name()),
                        feeds.stream().map(feed -> Positions.FEED + feed.getTopic()))
                .flatMap(topics -> topics)
                .forEach(topic -> {
                    resets(topic);
                    expired(topic);
                });
    }

    @Override
    public void onReset(String topic, String what) {
        resets(topic).inc();
        LOG.error(
                "The topic {} is not the log that was being read: {}. Records that it held unread are lost",
                fullName(topic),
                what);
    }

    @Override
    public void onExpired(String topic, int partition, long from, long to) {
        expired(topic).inc(to - from);
        LOG.error(
                "Kafka removed up to {} records of {}-{} before they were read (offsets {} to {});"
                        + " raise the topic's retention",
                to - from,
                fullName(topic),
                partition,
                from,
                to - 1);
    }

    private String fullName(String topic) {
        return Offsets.fullName(connection.pool(), topic);
    }

    private Counter resets(String topic) {
        return connection
                .metrics()
                .counter(
                        "evenkeel_topic_resets_total",
                        "Times that a topic was found replaced or cut back.",
                        "topic",
                        topic);
    }

    Counter expired(String topic) {
        return connection
                .metrics()
                .counter(
                        "evenkeel_expired_records_total",
                        "Offsets that Kafka removed before they were read.",
                        "topic",
                        topic);
    }
}
