package io.evenkeel.internal.spring.containers;

import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.common.serialization.Deserializer;
import org.jspecify.annotations.Nullable;
import org.springframework.kafka.core.ConsumerFactory;
import org.springframework.kafka.core.DefaultKafkaConsumerFactory;
import org.springframework.util.ReflectionUtils;

/** One container's view of the application's consumer factory. It makes plain consumers until it is moved. */
final class SwitchableFactory<K, V> implements ConsumerFactory<K, V> {
    private static final Set<String> MAKERS = Set.of("createConsumer", "createKafkaConsumer", "createRawConsumer");

    private final ConsumerFactory<K, V> plain;
    private volatile @Nullable Map<String, Object> moved;

    SwitchableFactory(ConsumerFactory<K, V> plain) {
        this.plain = plain;
    }

    /**
     * Returns why this factory cannot be switched, if it cannot. A factory with its own code for creating consumers
     * cannot be made to create Evenkeel's.
     */
    Optional<String> obstacle() {
        boolean usual = plain instanceof DefaultKafkaConsumerFactory
                && Stream.of(ReflectionUtils.getAllDeclaredMethods(plain.getClass()))
                        .filter(method -> MAKERS.contains(method.getName()))
                        .allMatch(method ->
                                method.getDeclaringClass().isAssignableFrom(DefaultKafkaConsumerFactory.class));
        return usual ? Optional.empty() : Optional.of("its ConsumerFactory makes consumers in a way of its own");
    }

    /**
     * Switches to Evenkeel's consumers with these properties. The application's own consumer properties override them.
     */
    void moveTo(Map<String, Object> properties) {
        moved = properties;
    }

    @Override
    public Consumer<K, V> createConsumer(
            @Nullable String groupId,
            @Nullable String clientIdPrefix,
            @Nullable String clientIdSuffix,
            @Nullable Properties properties) {
        Map<String, Object> ours = moved;
        ConsumerFactory<K, V> maker = ours == null ? plain : new EvenkeelFactory<>(plain, ours);
        return maker.createConsumer(groupId, clientIdPrefix, clientIdSuffix, properties);
    }

    @Override
    public boolean isAutoCommit() {
        return plain.isAutoCommit();
    }

    @Override
    public Map<String, Object> getConfigurationProperties() {
        return plain.getConfigurationProperties();
    }

    @Override
    public @Nullable Deserializer<K> getKeyDeserializer() {
        return plain.getKeyDeserializer();
    }

    @Override
    public @Nullable Deserializer<V> getValueDeserializer() {
        return plain.getValueDeserializer();
    }
}
