package io.evenkeel.internal.gateway.metrics;

import static java.util.stream.Collectors.groupingBy;

import com.codahale.metrics.Counter;
import io.evenkeel.internal.gateway.feeds.FeedState;
import io.evenkeel.internal.jobs.feeds.Delivery;
import io.evenkeel.internal.jobs.feeds.FeedNames;
import io.evenkeel.internal.metrics.Metrics;
import io.evenkeel.internal.scheduling.logs.Positions;
import io.evenkeel.internal.scheduling.state.Outbox;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.HolderReport;
import io.evenkeel.internal.schemas.LedgerEntry;
import io.evenkeel.internal.schemas.SlotMove;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BinaryOperator;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What each feed has in the backlog, whether it is read, and what became of its records. */
final class FeedMetrics {
    private static final int MAX_HOLDERS = 10_000;

    /** What a holder had counted at its last report. */
    private record Counts(long done, long givenUp, long expired) {}

    private final Metrics metrics;
    private final Function<String, Counter> expired;

    /** By holder, with the one that has been silent for longest first. */
    private final Map<String, Counts> reported = new LinkedHashMap<>(16, 0.75f, true);

    FeedMetrics(Readings readings, List<FeedSpec> feeds, Function<String, Counter> expired, Metrics metrics) {
        this.metrics = metrics;
        metrics.gauges(
                "evenkeel_feed_ready",
                "1 while a feed is being read.",
                "feed",
                () -> by(readings, feed -> feed.problem().isEmpty() ? 1L : 0L, Math::min));
        metrics.gauges(
                "evenkeel_feed_backlog_records",
                "Records that have been taken in and have not ended.",
                "feed",
                () -> by(readings, FeedState::backlog));
        metrics.gauges(
                "evenkeel_feed_full_partitions",
                "Partitions whose records wait in their topic until the backlog has room.",
                "feed",
                () -> by(readings, feed -> (long) feed.fullPartitions().size()));
        metrics.gauges(
                "evenkeel_feed_lag_records",
                "Records that have not ended, whether they have been read or not.",
                "feed",
                () -> readings.feeds().get().stream()
                        .filter(feed -> feed.lag().isPresent())
                        .collect(Collectors.toMap(
                                FeedState::topic, feed -> feed.lag().getAsLong(), Long::sum)));
        metrics.gauges(
                "evenkeel_feed_stuck_keys",
                "Keys of a direct feed that one record has held up for over a minute.",
                "feed",
                () -> by(readings, feed -> (long) feed.stuck().size()));
        metrics.gauges(
                "evenkeel_feed_readers",
                "The nodes that fetch each partition of a direct feed, on average.",
                "feed",
                () -> readers(readings.state().get()));
        this.expired = expired;
        feeds.stream()
                .filter(FeedNames::isDirect)
                .forEach(feed -> Stream.of(true, false).forEach(gathering -> moved(feed.getTopic(), gathering)));
        feeds.forEach(feed -> Stream.of(true, false).forEach(done -> ended(feed.getTopic(), done)));
    }

    void onCommitted(Outbox.Batch batch) {
        batch.deliveries().forEach(this::onEnded);
        for (LedgerEntry entry : batch.entries().values()) {
            if (entry != null) {
                entry.getDelivery().map(Delivery::of).ifPresent(this::onEnded);
                entry.getStep()
                        .ifPresent(step -> step.getFeed()
                                .ifPresent(feed -> moved(
                                                FeedNames.topicOf(feed),
                                                step.getMoves().stream().anyMatch(SlotMove::getGathering))
                                        .inc(step.getAssigned())));
            }
        }
    }

    /**
     * Adds what a holder has counted since its last report to the counters, on the active gateway only. A standby
     * remembers the holder's counts too, so that it can continue from them when it takes over.
     */
    void onReport(String holder, HolderReport report, boolean active) {
        Counts before = reported.put(holder, new Counts(report.getDone(), report.getGivenUp(), report.getExpired()));
        if (reported.size() > MAX_HOLDERS) {
            reported.remove(reported.keySet().iterator().next());
        }
        if (before != null && active) {
            String topic = FeedNames.topicOf(report.getFeed());
            ended(topic, true).inc(Math.max(0, report.getDone() - before.done()));
            ended(topic, false).inc(Math.max(0, report.getGivenUp() - before.givenUp()));
            expired.apply(Positions.FEED + topic).inc(Math.max(0, report.getExpired() - before.expired()));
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

    private Counter moved(String feed, boolean gathering) {
        return metrics.counter(
                "evenkeel_feed_moved_slots_total",
                "Slots of direct feeds that steps have moved.",
                "feed",
                feed,
                "reason",
                gathering ? "gathering" : "levelling");
    }

    private static Map<String, Double> readers(PoolState state) {
        return state.directFeeds().keySet().stream()
                .flatMap(name -> state.leases(name).stream())
                .filter(partition -> !partition.getHeld().isEmpty())
                .collect(groupingBy(
                        partition -> FeedNames.topicOf(partition.getFeed()),
                        Collectors.averagingInt(partition -> partition.getHeld().size())));
    }

    private static Map<String, Long> by(Readings readings, Function<FeedState, Long> value) {
        return by(readings, value, Long::sum);
    }

    /** The direct feeds of several groups on one topic share a series. */
    private static Map<String, Long> by(
            Readings readings, Function<FeedState, Long> value, BinaryOperator<Long> merge) {
        // A feed that was retired and has drained would raise an alert for ever.
        return readings.feeds().get().stream()
                .filter(feed -> feed.declared().isPresent() || feed.backlog() > 0)
                .collect(Collectors.toMap(FeedState::topic, value, merge));
    }
}
