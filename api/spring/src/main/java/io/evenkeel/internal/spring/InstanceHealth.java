package io.evenkeel.internal.spring;

import static java.util.Objects.requireNonNullElse;

import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthIndicator;

/**
 * Reports UP while the worker and the gateway are in touch with Kafka. A feed that is not being read appears only in
 * the details. Reporting DOWN for it would block a rolling deployment: the feed waits for the old consumers to stop,
 * and they are stopped only once the new instances are healthy.
 */
final class InstanceHealth implements HealthIndicator {
    private final Instance instance;

    InstanceHealth(Instance instance) {
        this.instance = instance;
    }

    @Override
    public Health health() {
        Health.Builder health = Health.up().withDetail("node", instance.id());
        if (!instance.isRunning()) {
            return health.unknown().build();
        }
        instance.worker().ifPresent(worker -> describe(health, "worker", worker.isReady(), worker.stopped()));
        instance.gateway().ifPresent(gateway -> describe(health, "gateway", gateway.isReady(), gateway.stopped()));
        Map<String, Object> feeds = new TreeMap<>();
        instance.feeds()
                .forEach(feed -> feeds.put(
                        feed.topic(), Map.of("state", feed.problem().orElse("being read"), "backlog", feed.backlog())));
        return health.withDetail("feeds", feeds).build();
    }

    private static void describe(Health.Builder health, String part, boolean ready, CompletableFuture<Void> stopped) {
        String state = stopped.handle((unused, failure) -> failure == null
                        ? "stopped"
                        : "stopped: "
                                + requireNonNullElse(failure.getCause(), failure)
                                        .getMessage())
                .getNow(ready ? "ready" : "waiting for Kafka");
        health.withDetail(part, state);
        if (!ready || stopped.isDone()) {
            health.down();
        }
    }
}
