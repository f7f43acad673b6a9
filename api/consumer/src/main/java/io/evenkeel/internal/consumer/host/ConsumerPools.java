package io.evenkeel.internal.consumer.host;

import static java.util.stream.Collectors.joining;

import io.evenkeel.messaging.Pool;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.clients.consumer.ConsumerConfig;

/** Finds a pool from the properties of an application's consumer. */
public final class ConsumerPools {
    public static final String PREFIX = "evenkeel-";

    private static final int MAX_NAME = 100;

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

    private static final Set<String> CONSUMER_KEYS = Set.copyOf(ConsumerConfig.configNames());

    private ConsumerPools() {}

    /** The pool of this name on the consumer's cluster, with the consumer's connection and security settings. */
    public static Pool of(Map<String, Object> consumer, String name) {
        Object servers = consumer.get(ConsumerConfig.BOOTSTRAP_SERVERS_CONFIG);
        Map<String, Object> connection = new HashMap<>(consumer);
        connection.entrySet().removeIf(entry -> entry.getValue() == null || !concernsConnection(entry.getKey()));
        return Pool.at(
                        servers instanceof Collection<?> list
                                ? list.stream().map(String::valueOf).collect(joining(","))
                                : String.valueOf(servers))
                .named(name)
                .withKafkaConfig(connection);
    }

    public static String nameFor(String groupOrApplication) {
        return PREFIX + sanitise(groupOrApplication);
    }

    /**
     * Like {@link #nameFor}, but cut to a limited length, for a pool of direct feeds. Two groups may then get the same
     * name, which is safe because each group keeps its own positions.
     */
    public static String shortNameFor(String groupOrApplication) {
        String name = nameFor(groupOrApplication);
        return name.substring(0, Math.min(MAX_NAME, name.length()));
    }

    public static String sanitise(String text) {
        return text.replaceAll("[^A-Za-z0-9._-]", "-");
    }

    /**
     * The pool's properties that Kafka's consumer defines. The others are often meant for one consumer's deserializers.
     */
    static Map<String, Object> knownProperties(Pool pool) {
        Map<String, Object> known = new HashMap<>(pool.kafkaConfig());
        known.keySet().retainAll(CONSUMER_KEYS);
        return known;
    }

    /**
     * Whether the pool's own clients should inherit this property. A consumer's tuning and interceptors would harm
     * them. Properties that Kafka does not define are passed on, since a login handler or an SSL engine may need them.
     */
    private static boolean concernsConnection(String key) {
        return CONSUMER_KEYS.contains(key)
                ? CONNECTION.stream().anyMatch(key::startsWith)
                : !key.startsWith("spring.") && !key.startsWith("evenkeel.");
    }
}
