package io.evenkeel.internal.spring;

import io.evenkeel.messaging.Pool;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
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

    static final String PREFIX = "evenkeel-";

    private static final List<String> CONNECTION = List.of(
            "ssl.",
            "sasl.",
            "security.",
            "socket.",
            "reconnect.",
            "connections.",
            "metadata.",
            "config.",
            "client.dns.",
            "client.rack");

    private Pools() {}

    /** A consumer factory's configuration already holds Boot's connection details and SSL bundle. */
    static Pool of(Map<String, Object> consumer, @Nullable String name, @Nullable String application) {
        Object servers = consumer.get(ConsumerConfig.BOOTSTRAP_SERVERS_CONFIG);
        Map<String, Object> connection = new HashMap<>(consumer);
        connection.entrySet().removeIf(entry -> entry.getValue() == null || !concernsConnection(entry.getKey()));
        return Pool.at(
                        servers instanceof Collection<?> list
                                ? StringUtils.collectionToCommaDelimitedString(list)
                                : String.valueOf(servers))
                .named(name != null ? name : defaultName(consumer.get(ConsumerConfig.GROUP_ID_CONFIG), application))
                .withKafkaConfig(connection);
    }

    static String nameFor(String groupOrApplication) {
        return PREFIX + sanitise(groupOrApplication);
    }

    static String sanitise(String text) {
        return text.replaceAll("[^A-Za-z0-9._-]", "-");
    }

    /** Two groups each get every record of a topic, so they must not meet in one pool. */
    private static String defaultName(@Nullable Object group, @Nullable String application) {
        return Stream.of(group, application)
                .map(name -> Objects.toString(name, ""))
                .filter(StringUtils::hasText)
                .findFirst()
                .map(Pools::nameFor)
                .orElse(UNNAMED);
    }

    /**
     * A consumer's tuning and interceptors would harm the pool's own clients. What Kafka does not know may be for a
     * login handler or an SSL engine.
     */
    private static boolean concernsConnection(String key) {
        return ConsumerConfig.configNames().contains(key)
                ? CONNECTION.stream().anyMatch(key::startsWith)
                : !key.startsWith("spring.");
    }
}
