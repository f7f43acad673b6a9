package io.evenkeel.internal.gateway.metrics;

import static java.util.Comparator.comparingLong;
import static java.util.stream.Collectors.toMap;

import io.evenkeel.internal.metrics.Metrics;
import io.evenkeel.internal.scheduling.learning.Forecast;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.schemas.Fit;
import io.evenkeel.internal.schemas.KindEntry;
import io.evenkeel.internal.schemas.Suspicion;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;

/** What has been learned of kinds and of nodes, as any gateway sees it. */
final class LearningMetrics {
    /** Only the kinds with the most samples have series. */
    private static final int MAX_KIND_SERIES = 50;

    private final Supplier<PoolState> state;

    LearningMetrics(Supplier<PoolState> state) {
        this.state = state;
    }

    void addTo(Metrics metrics) {
        metrics.gauges(
                "evenkeel_kind_estimate_seconds",
                "The CPU time that a task of this kind has lately taken.",
                "kind",
                () -> byKind(KindEntry::getRuns, fit -> Forecast.scale(fit) / 1000));
        metrics.gauges(
                "evenkeel_kind_error_ratio",
                "By what share that estimate has lately missed.",
                "kind",
                () -> byKind(KindEntry::getRuns, Forecast::error));
        metrics.gauges(
                "evenkeel_kind_cost_factor_ratio",
                "The time taken over the cost given.",
                "kind",
                () -> byKind(KindEntry::getCosts, Forecast::scale));
        metrics.gauges(
                "evenkeel_kind_cost_error_ratio",
                "By what share the costs given have lately missed, once corrected.",
                "kind",
                () -> byKind(KindEntry::getCosts, Forecast::error));
        metrics.gauge(
                "evenkeel_avoided_nodes",
                "Nodes that fail a kind of job which others can run.",
                () -> (double) state.get().suspicions().stream()
                        .map(Suspicion::getNode)
                        .distinct()
                        .count());
    }

    private Map<String, Double> byKind(Function<KindEntry, Fit> fit, ToDoubleFunction<Fit> figure) {
        return state.get().kinds().values().stream()
                .sorted(comparingLong(kind -> -kind.getRuns().getSamples()))
                .limit(MAX_KIND_SERIES)
                .filter(kind -> fit.apply(kind).getSamples() > 0)
                .collect(toMap(KindEntry::getName, kind -> figure.applyAsDouble(fit.apply(kind))));
    }
}
