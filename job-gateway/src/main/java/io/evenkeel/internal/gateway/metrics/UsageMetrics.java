package io.evenkeel.internal.gateway.metrics;

import io.evenkeel.internal.metrics.Metrics;
import io.evenkeel.internal.schemas.UsageEntry;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.DoubleAdder;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** What the queues have used, as this gateway has committed it. Thread-safe. */
final class UsageMetrics {
    private static final int MAX_RESOURCE_SERIES = 200;

    private final Metrics metrics;
    private final Predicate<String> hasSeries;

    /** The running total of each series, by its name and labels. */
    private final Map<List<String>, DoubleAdder> sums = new ConcurrentHashMap<>();

    private final Set<List<String>> resourceSeries = ConcurrentHashMap.newKeySet();

    /** {@code hasSeries} says which queues are shown by name. */
    UsageMetrics(Metrics metrics, Predicate<String> hasSeries) {
        this.metrics = metrics;
        this.hasSeries = hasSeries;
        add(new UsageEntry(0, "default", 0L, 0L, Map.of()));
    }

    void add(UsageEntry used) {
        String queue = hasSeries.test(used.getQueue()) ? used.getQueue() : GatewayMetrics.OTHER_QUEUES;
        sum("evenkeel_usage_tasks_total", "Tasks and records that ran and ended.", "queue", queue)
                .add((double) used.getTasks());
        sum("evenkeel_usage_core_seconds_total", "The time of attempts, times their cores.", "queue", queue)
                .add(used.getCoreMs() / 1000.0);
        used.getResourceMs().forEach((resource, millis) -> {
            if (resourceSeries.size() < MAX_RESOURCE_SERIES) {
                resourceSeries.add(List.of(queue, resource));
            }
            if (resourceSeries.contains(List.of(queue, resource))) {
                sum(
                                "evenkeel_usage_resource_seconds_total",
                                "The time of attempts, times their units.",
                                "queue",
                                queue,
                                "resource",
                                resource)
                        .add(millis / 1000);
            }
        });
    }

    private DoubleAdder sum(String name, String help, String... labels) {
        return sums.computeIfAbsent(
                Stream.concat(Stream.of(name), Stream.of(labels)).toList(), unused -> {
                    DoubleAdder sum = new DoubleAdder();
                    metrics.gauge(name, help, sum::sum, labels);
                    return sum;
                });
    }
}
