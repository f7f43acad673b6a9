package io.evenkeel.messaging;

import io.evenkeel.internal.text.Checks;
import io.evenkeel.internal.text.Text;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.common.config.ConfigDef;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.common.config.SaslConfigs;
import org.jspecify.annotations.Nullable;

/**
 * Where a pool lives: a Kafka cluster, and the prefix of its topics there. Immutable.
 *
 * <pre>{@code
 * Pool pool = Pool.at("localhost:9092").named("renders");
 * }</pre>
 */
public final class Pool {
    private static final Pattern NAME = Pattern.compile("[A-Za-z0-9][A-Za-z0-9._-]{0,99}");
    private static final Pattern ADDRESS = Pattern.compile("(?:\\w+://)?[\\w.%:\\[\\]-]+:(\\d{1,5})");

    private final String bootstrapServers;
    private final String name;
    private final Map<String, Object> kafkaConfig;

    private final Optional<SchemaRegistry> schemaRegistry;

    private Pool(
            String bootstrapServers,
            String name,
            Map<String, Object> kafkaConfig,
            Optional<SchemaRegistry> schemaRegistry) {
        this.schemaRegistry = schemaRegistry;
        this.bootstrapServers = bootstrapServers;
        this.name = name;
        this.kafkaConfig = kafkaConfig;
    }

    /** The pool named {@code evenkeel} on the brokers at {@code host:port,host:port,...}. */
    public static Pool at(String bootstrapServers) {
        for (String address : bootstrapServers.split(",", -1)) {
            Matcher form = ADDRESS.matcher(address.strip());
            if (!form.matches() || Integer.parseInt(form.group(1)) > Checks.MAX_PORT) {
                throw new IllegalArgumentException(Text.quote(address) + " is not a broker's address, host:port");
            }
        }
        return new Pool(bootstrapServers, "evenkeel", Map.of(), Optional.empty());
    }

    /** The pool of that name on the same cluster. */
    public Pool named(String name) {
        if (!NAME.matcher(name).matches()) {
            throw new IllegalArgumentException("the pool name " + Text.quote(name)
                    + " must be 1 to 100 letters, digits, dots, hyphens or underscores");
        }
        return new Pool(bootstrapServers, name, kafkaConfig, schemaRegistry);
    }

    /**
     * This pool, reached with these Kafka client properties, such as those for TLS and SASL. Properties on which
     * correctness depends (acknowledgements, isolation, offsets, groups, serialisers) are Evenkeel's to set, and sizes
     * and timeouts are kept within what it can work with.
     */
    public Pool withKafkaConfig(Map<String, ?> properties) {
        for (ConfigDef known : List.of(ProducerConfig.configDef(), ConsumerConfig.configDef())) {
            properties.forEach((key, value) -> check(known.configKeys().get(key), value));
        }
        if (properties.get(SaslConfigs.SASL_JAAS_CONFIG) instanceof String login && !LoginSyntax.isValid(login)) {
            throw new IllegalArgumentException(
                    "Kafka does not accept the value of 'sasl.jaas.config'; put each option's value in"
                            + " double quotes, and end it with a semicolon");
        }
        return new Pool(bootstrapServers, name, Map.copyOf(properties), schemaRegistry);
    }

    /** This pool, with its records framed for a schema registry. */
    public Pool withSchemaRegistry(SchemaRegistry registry) {
        return new Pool(bootstrapServers, name, kafkaConfig, Optional.of(registry));
    }

    public Optional<SchemaRegistry> schemaRegistry() {
        return schemaRegistry;
    }

    public String bootstrapServers() {
        return bootstrapServers;
    }

    /** The prefix of the pool's topics, as in {@code <name>.allocations}. */
    public String name() {
        return name;
    }

    public Map<String, Object> kafkaConfig() {
        return kafkaConfig;
    }

    /** Never shows the client properties, which may hold secrets. */
    @Override
    public String toString() {
        return "pool '" + name + "' at " + bootstrapServers;
    }

    private static void check(ConfigDef.@Nullable ConfigKey key, Object value) {
        // Serialisers are never used, and another application's may not be on the class path.
        if (key == null || key.name.endsWith("serializer")) {
            return;
        }
        try {
            Object parsed = ConfigDef.parseType(key.name, value, key.type);
            if (key.validator != null) {
                key.validator.ensureValid(key.name, parsed);
            }
        } catch (ConfigException e) {
            // Kafka's own message quotes the value, which may be a secret on the wrong line.
            throw new IllegalArgumentException("Kafka does not accept the value of '" + key.name + "'");
        }
    }
}
