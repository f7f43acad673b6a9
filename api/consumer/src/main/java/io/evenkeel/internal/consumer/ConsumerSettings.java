package io.evenkeel.internal.consumer;

import static java.util.Objects.requireNonNullElse;
import static org.apache.kafka.clients.consumer.ConsumerConfig.KEY_DESERIALIZER_CLASS_CONFIG;
import static org.apache.kafka.clients.consumer.ConsumerConfig.VALUE_DESERIALIZER_CLASS_CONFIG;

import io.evenkeel.internal.consumer.host.ConsumerPools;
import io.evenkeel.internal.consumer.host.FeedTerms;
import io.evenkeel.internal.text.Text;
import io.evenkeel.messaging.Pool;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.ConsumerInterceptor;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.config.AbstractConfig;
import org.apache.kafka.common.config.ConfigDef;
import org.apache.kafka.common.config.ConfigDef.CaseInsensitiveValidString;
import org.apache.kafka.common.config.ConfigDef.Importance;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.common.errors.InvalidGroupIdException;
import org.apache.kafka.common.metrics.JmxReporter;
import org.apache.kafka.common.metrics.MetricsReporter;
import org.apache.kafka.common.serialization.Deserializer;
import org.jspecify.annotations.Nullable;

/** A consumer's properties, read with Kafka's own definitions and defaults, and Evenkeel's few beside them. */
public final class ConsumerSettings {
    public static final String POOL = "evenkeel.pool";
    public static final String GATEWAY = "evenkeel.gateway";

    private static final String ORDER = "evenkeel.order";
    private static final Set<String> OWN = Set.of(POOL, ORDER, GATEWAY);

    private static final long MIN_PATTERN_PERIOD_MS = 200;
    private static final long MAX_PATTERN_PERIOD_MS = 30_000;

    /** A property that only Kafka's 3.9 client has. */
    private static final String AUTO_JMX = "auto.include.jmx.reporter";

    private final AbstractConfig config;
    private final FeedTerms.Order order;
    private final Pool pool;

    /** Throws {@link ConfigException}. The deserializers are null where the properties name their classes. */
    public ConsumerSettings(Map<?, ?> properties, @Nullable Deserializer<?> keys, @Nullable Deserializer<?> values) {
        Map<Object, Object> all = new HashMap<>(properties);
        Optional.ofNullable(keys).ifPresent(given -> all.put(KEY_DESERIALIZER_CLASS_CONFIG, given.getClass()));
        Optional.ofNullable(values).ifPresent(given -> all.put(VALUE_DESERIALIZER_CLASS_CONFIG, given.getClass()));
        config = new AbstractConfig(
                ConsumerConfig.configDef()
                        .define(
                                ORDER,
                                ConfigDef.Type.STRING,
                                "key",
                                CaseInsensitiveValidString.in("key", "partition", "none"),
                                Importance.HIGH,
                                "")
                        .define(POOL, ConfigDef.Type.STRING, null, Importance.LOW, "")
                        .define(GATEWAY, ConfigDef.Type.BOOLEAN, true, Importance.LOW, ""),
                all,
                false);
        config.originals().keySet().stream()
                .filter(key -> key.startsWith("evenkeel.") && !OWN.contains(key))
                .findAny()
                .ifPresent(key -> {
                    throw new ConfigException("Unknown property %s; a consumer has %s, %s and %s"
                            .formatted(Text.quote(key), ORDER, POOL, GATEWAY));
                });
        order = FeedTerms.Order.valueOf(config.getString(ORDER).toUpperCase(Locale.ROOT));
        pool = findPool();
    }

    /** The properties of the plain consumer that answers questions about the cluster, and never joins the group. */
    public Map<String, Object> forLookups() {
        Map<String, Object> plain = config.originals();
        plain.keySet().removeAll(OWN);
        plain.keySet().removeAll(Set.of("group.protocol", "group.remote.assignor", "interceptor.classes"));
        plain.putAll(Map.of("enable.auto.commit", false, "metric.reporters", List.of()));
        if (config.values().containsKey(AUTO_JMX)) {
            plain.put(AUTO_JMX, false);
        }
        return plain;
    }

    public Duration apiTimeout() {
        return Duration.ofMillis(config.getInt("default.api.timeout.ms"));
    }

    Pool pool() {
        return pool;
    }

    boolean mayRunGateway() {
        return config.getBoolean(GATEWAY);
    }

    boolean autoCommits() {
        return config.getBoolean("enable.auto.commit");
    }

    int maxPollRecords() {
        return config.getInt("max.poll.records");
    }

    FeedTerms.Order order() {
        return order;
    }

    FeedTerms terms() {
        return new FeedTerms(
                group().orElseThrow(
                                () -> new InvalidGroupIdException("An EvenkeelConsumer needs a group.id to subscribe")),
                order,
                config.getString("auto.offset.reset").toLowerCase(Locale.ROOT),
                IsolationLevel.valueOf(config.getString("isolation.level").toUpperCase(Locale.ROOT)),
                config.getInt("max.poll.interval.ms"),
                Math.max(
                        MIN_PATTERN_PERIOD_MS, Math.min(MAX_PATTERN_PERIOD_MS, config.getLong("metadata.max.age.ms"))));
    }

    /** Makes and configures the deserializer that the properties name. */
    @SuppressWarnings("unchecked") // As with Kafka's consumer, the application answers for the type.
    <T> Deserializer<T> deserializer(boolean forKeys, String clientId) {
        Deserializer<T> made = config.getConfiguredInstance(
                forKeys ? KEY_DESERIALIZER_CLASS_CONFIG : VALUE_DESERIALIZER_CLASS_CONFIG, Deserializer.class);
        made.configure(config.originals(Map.of("client.id", clientId)), forKeys);
        return made;
    }

    @SuppressWarnings("unchecked") // Likewise.
    <K, V> List<ConsumerInterceptor<K, V>> interceptors(String clientId) {
        return config
                .getConfiguredInstances("interceptor.classes", ConsumerInterceptor.class, Map.of("client.id", clientId))
                .stream()
                .map(interceptor -> (ConsumerInterceptor<K, V>) interceptor)
                .toList();
    }

    List<MetricsReporter> reporters(String clientId) {
        List<MetricsReporter> reporters = new ArrayList<>(config.getConfiguredInstances(
                "metric.reporters", MetricsReporter.class, Map.of("client.id", clientId)));
        if (Boolean.TRUE.equals(config.values().get(AUTO_JMX))
                && reporters.stream().noneMatch(JmxReporter.class::isInstance)) {
            reporters.add(new JmxReporter());
        }
        return reporters;
    }

    private Optional<String> group() {
        return Optional.ofNullable(config.getString("group.id")).filter(name -> !name.isEmpty());
    }

    /**
     * The pool that {@code evenkeel.pool} names, or else one named after the group. Groups with similar names may end
     * up in one pool, but each still has its own feeds.
     */
    private Pool findPool() {
        String name = ConsumerPools.shortNameFor(group().orElse("none"));
        try {
            return ConsumerPools.of(config.originals(), requireNonNullElse(config.getString(POOL), name));
        } catch (IllegalArgumentException e) {
            throw new ConfigException("An EvenkeelConsumer cannot use these properties: " + e.getMessage());
        }
    }
}
