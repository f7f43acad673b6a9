package io.evenkeel.internal.gateway.kafka;

import com.codahale.metrics.Counter;
import io.evenkeel.internal.gateway.feeds.FeedWatch;
import io.evenkeel.internal.metrics.Metrics;
import io.evenkeel.internal.scheduling.state.Delivery;
import io.evenkeel.internal.scheduling.state.Outbox;
import io.evenkeel.internal.schemas.LedgerEntry;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What each feed has in the backlog, whether it is read, and what became of its records. */
final class FeedMetrics {
    private final Metrics metrics;

    FeedMetrics(GatewayRunner gateway, Metrics metrics) {
        this.metrics = metrics;
        metrics.gauges(
                "evenkeel_feed_ready",
                "1 while a feed is being read.",
                "feed",
                () -> by(gateway, feed -> feed.problem().isEmpty() ? 1L : 0L));
        metrics.gauges(
                "evenkeel_feed_backlog_records",
                "Records that have been taken in and have not ended.",
                "feed",
                () -> by(gateway, FeedWatch.Status::backlog));
        metrics.gauges(
                "evenkeel_feed_full_partitions",
                "Partitions whose records wait in their topic until the backlog has room.",
                "feed",
                () -> by(gateway, feed -> (long) feed.fullPartitions().size()));
        metrics.gauges(
                "evenkeel_feed_lag_records",
                "Records that have not ended, whether they have been read or not.",
                "feed",
                () -> gateway.feeds().stream()
                        .filter(feed -> feed.lag().isPresent())
                        .collect(Collectors.toMap(
                                FeedWatch.Status::topic, feed -> feed.lag().getAsLong())));
        gateway.settings()
                .feeds()
                .forEach(feed -> Stream.of(true, false).forEach(done -> ended(feed.getTopic(), done)));
    }

    void onCommitted(Outbox.Batch batch) {
        batch.deliveries().forEach(this::onEnded);
        for (LedgerEntry entry : batch.entries().values()) {
            if (entry != null) {
                entry.getDelivery().map(Delivery::of).ifPresent(this::onEnded);
            }
        }
    }

    private void onEnded(Delivery delivery) {
        ended(delivery.feed(), delivery.failure() == null).inc();
    }

    private Counter ended(String feed, boolean done) {
        return metrics.counter(
                "evenkeel_feed_records_total",
                "Records of feeds that have ended.",
                "feed",
                feed,
                "outcome",
                done ? "done" : "given_up");
    }

    private static Map<String, Long> by(GatewayRunner gateway, Function<FeedWatch.Status, Long> value) {
        // A feed that was retired and has drained would raise an alert for ever.
        return gateway.feeds().stream()
                .filter(feed -> feed.declared().isPresent() || feed.backlog() > 0)
                .collect(Collectors.toMap(FeedWatch.Status::topic, value));
    }
}
