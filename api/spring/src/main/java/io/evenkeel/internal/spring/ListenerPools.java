package io.evenkeel.internal.spring;

import io.evenkeel.gateway.Feed;
import io.evenkeel.internal.consumer.ConsumerSettings;
import io.evenkeel.internal.consumer.host.ConsumerPools;
import io.evenkeel.internal.spring.containers.Destination;
import io.evenkeel.internal.spring.listeners.Listeners;
import io.evenkeel.messaging.Pool;
import java.util.Collection;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.core.env.Environment;

/**
 * Chooses one pool for all the {@code @KafkaListener}s that an application moves to Evenkeel's consumers. If the
 * application has {@code @EvenkeelListener}s, the moved listeners share their pool.
 */
final class ListenerPools implements Destination {
    private final EvenkeelProperties properties;
    private final Environment environment;
    private final Instance instance;
    private final Listeners listeners;
    private final ObjectProvider<Pool> shared;
    private @Nullable String chosen;

    ListenerPools(
            EvenkeelProperties properties,
            Environment environment,
            Instance instance,
            Listeners listeners,
            ObjectProvider<Pool> shared) {
        this.properties = properties;
        this.environment = environment;
        this.instance = instance;
        this.listeners = listeners;
        this.shared = shared;
    }

    @Override
    public Optional<String> objectionTo(String group, Collection<String> topics) {
        if (properties.pool() == null && varies(group)) {
            return Optional.of(
                    "its group seems to be different on each host or at each start, so it has nobody to share"
                            + " with. Set evenkeel.pool to move it all the same");
        }
        return listeners.feeds().stream()
                .map(Feed::topic)
                .filter(topics::contains)
                .findAny()
                .map(topic -> "an @EvenkeelListener reads " + topic + " in the same pool");
    }

    @Override
    public synchronized Map<String, Object> propertiesFor(String group, Map<String, Object> factory) {
        if (instance.embedsGateway()) {
            Pool pool = shared.getObject();
            if (pool.bootstrapServers()
                    .equals(ConsumerPools.of(factory, pool.name()).bootstrapServers())) {
                return Map.of(ConsumerSettings.POOL, pool.name(), ConsumerSettings.GATEWAY, false);
            }
        }
        // Any fixed name would do. The group keeps the position, so the name may even change between releases.
        chosen = Stream.of(properties.pool(), chosen)
                .filter(Objects::nonNull)
                .findFirst()
                .orElseGet(() -> ConsumerPools.shortNameFor(
                        Stream.of(factory.get("group.id"), environment.getProperty("spring.application.name"))
                                .map(name -> Objects.toString(name, ""))
                                .filter(name -> !name.isBlank() && !varies(name))
                                .findFirst()
                                .orElse(group)));
        return Map.of(
                ConsumerSettings.POOL,
                chosen,
                ConsumerSettings.GATEWAY,
                properties.gateway().enabled());
    }

    private boolean varies(String name) {
        return new DefaultPool(ConsumerPools.nameFor(name), environment).varies();
    }
}
