package io.evenkeel.internal.spring;

import io.evenkeel.gateway.Feed;
import io.evenkeel.gateway.FeedStatus;
import io.evenkeel.gateway.Gateway;
import io.evenkeel.internal.spring.listeners.Listeners;
import io.evenkeel.messaging.Pool;
import io.evenkeel.worker.Worker;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/** The meters that say whether work gets done. In Prometheus they have the names that Evenkeel's own processes use. */
final class InstanceMeters implements MeterBinder {
    private final Instance instance;
    private final Listeners listeners;
    private final EvenkeelProperties properties;
    private final Supplier<Pool> pool;

    InstanceMeters(Instance instance, Listeners listeners, EvenkeelProperties properties, Supplier<Pool> pool) {
        this.instance = instance;
        this.listeners = listeners;
        this.properties = properties;
        this.pool = pool;
    }

    @Override
    public void bindTo(MeterRegistry registry) {
        // An application that only moves @KafkaListeners starts no worker here, so these gauges would always be 0.
        if (!properties.kafkaListeners().isEmpty() && !instance.hasWork()) {
            return;
        }
        if (properties.worker().enabled()) {
            gauge(
                            "executor.ready",
                            "1 while it takes jobs and hears from Kafka.",
                            () -> bit(instance.worker().filter(Worker::isReady)))
                    .register(registry);
        }
        if (!properties.gateway().enabled()) {
            return;
        }
        gauge(
                        "gateway.ready",
                        "1 while it has the ledger and hears from Kafka.",
                        () -> bit(instance.gateway().filter(Gateway::isReady)))
                .register(registry);
        listeners.forEachFeed(feed -> {
            gauge(
                            "feed.ready",
                            "1 while a feed is being read.",
                            () -> bit(statusOf(feed)
                                    .filter(status -> status.problem().isEmpty())))
                    .tag("feed", feed.topic())
                    .register(registry);
            gauge("feed.backlog.records", "Records that have been taken in and have not ended.", () -> backlogOf(feed))
                    .tag("feed", feed.topic())
                    .register(registry);
            for (String outcome : List.of(FeedOutcomes.DONE, FeedOutcomes.GIVEN_UP)) {
                FunctionCounter.builder("evenkeel.feed.records", instance.outcomes(), outcomes ->
                                (double) outcomes.count(feed.topic(), outcome))
                        .description("Records of feeds that have ended.")
                        .tags("pool", pool.get().name(), "feed", feed.topic(), "outcome", outcome)
                        .register(registry);
            }
        });
    }

    /**
     * Returns the feed's backlog, or NaN while the gateway is not ready. Before the gateway has read the ledger, 0
     * would wrongly say that no work is left.
     */
    private double backlogOf(Feed feed) {
        return instance.gateway()
                .filter(Gateway::isReady)
                .flatMap(ready -> statusOf(feed))
                .map(status -> (double) status.backlog())
                .orElse(Double.NaN);
    }

    private Optional<FeedStatus> statusOf(Feed feed) {
        return instance.feeds().stream()
                .filter(status -> status.topic().equals(feed.topic()))
                .findFirst();
    }

    private Gauge.Builder<Supplier<Number>> gauge(String name, String description, Supplier<Number> value) {
        return Gauge.builder("evenkeel." + name, value)
                .description(description)
                .tag("pool", pool.get().name());
    }

    private static int bit(Optional<?> present) {
        return present.isPresent() ? 1 : 0;
    }
}
