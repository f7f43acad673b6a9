package io.evenkeel.internal.spring;

import io.evenkeel.internal.consumer.host.ConsumerPools;
import io.evenkeel.messaging.Pool;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.jspecify.annotations.Nullable;
import org.springframework.util.StringUtils;

/** Finds the pool from an application's Kafka settings. */
final class Pools {
    /** The pool of an application that has neither a group nor a name. */
    static final String UNNAMED = "evenkeel";

    private Pools() {}

    /** A consumer factory's configuration already holds Boot's connection details and SSL bundle. */
    static Pool of(Map<String, Object> consumer, @Nullable String name, @Nullable String application) {
        return ConsumerPools.of(
                consumer, name != null ? name : defaultName(consumer.get(ConsumerConfig.GROUP_ID_CONFIG), application));
    }

    /**
     * Names the pool after the consumer group, or else after the application. Two groups must each get every record of
     * a topic, so they must not share a pool.
     */
    private static String defaultName(@Nullable Object group, @Nullable String application) {
        return Stream.of(group, application)
                .map(name -> Objects.toString(name, ""))
                .filter(StringUtils::hasText)
                .findFirst()
                .map(ConsumerPools::nameFor)
                .orElse(UNNAMED);
    }
}
