package io.evenkeel.internal.gateway.metrics;

import io.evenkeel.internal.jobs.Holding;
import io.evenkeel.internal.metrics.Metrics;
import io.evenkeel.internal.scheduling.members.Member;
import io.evenkeel.internal.scheduling.queues.Standing;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.ToIntFunction;
import java.util.stream.Collectors;

/** Each queue's share against its entitlement, and the devices in use. */
final class SharingMetrics {
    private static final int MAX_RESOURCE_SERIES = 50;

    private final Readings readings;
    private final ToIntFunction<String> weights;
    private final Predicate<String> hasSeries;

    /** {@code hasSeries} bounds the queues that are shown. Shares cannot be added up, so the rest are left out. */
    SharingMetrics(Readings readings, ToIntFunction<String> weights, Predicate<String> hasSeries) {
        this.readings = readings;
        this.weights = weights;
        this.hasSeries = hasSeries;
    }

    void addTo(Metrics metrics) {
        metrics.gauges(
                "evenkeel_queue_share_ratio",
                "The largest part that a queue holds of any one resource.",
                "queue",
                () -> byQueue(Standing::share));
        metrics.gauges(
                "evenkeel_queue_entitlement_ratio",
                "A queue's part of the weight of those that have tasks and are not paused.",
                "queue",
                () -> byQueue(Standing::entitlement));
        metrics.gauges(
                "evenkeel_queue_paused",
                "1 while a queue is paused.",
                "queue",
                () -> byQueue(queue -> queue.rules().paused() ? 1.0 : 0.0));
        metrics.gauges(
                "evenkeel_resource_units", "The units that live nodes have.", "resource", () -> byResource(false));
        metrics.gauges(
                "evenkeel_resource_used_units",
                "The units that attempts hold, with fractions added up.",
                "resource",
                () -> byResource(true));
    }

    private Map<String, Double> byQueue(Function<Standing, Double> value) {
        return Standing.of(readings.state().get(), readings.members().get(), weights).stream()
                .filter(queue -> hasSeries.test(queue.queue()))
                .collect(Collectors.toMap(Standing::queue, value));
    }

    private Map<String, Double> byResource(boolean used) {
        Map<String, Double> sums = new TreeMap<>();
        for (Member member : readings.members().get()) {
            Holding held = readings.state().get().jobs().withDevicesOn(member.incarnation());
            member.executor()
                    .ifPresent(node -> node.getResources()
                            .forEach((name, units) ->
                                    sums.merge(name, used ? held.amountOf(name) : units.doubleValue(), Double::sum)));
        }
        return sums.entrySet().stream()
                .limit(MAX_RESOURCE_SERIES)
                .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue));
    }
}
