package io.evenkeel.internal.spring.containers;

import io.evenkeel.consumer.EvenkeelConsumer;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.common.serialization.Deserializer;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.DirectFieldAccessor;
import org.springframework.kafka.core.ConsumerFactory;
import org.springframework.kafka.core.DefaultKafkaConsumerFactory;

/**
 * A snapshot of an application's consumer factory that creates {@link EvenkeelConsumer}s in place of Kafka's consumers.
 */
final class EvenkeelFactory<K, V> extends DefaultKafkaConsumerFactory<K, V> {
    private final ConsumerFactory<K, V> original;
    private final Map<String, Object> defaults;

    /**
     * Reads {@code configureDeserializers} and {@code beanName}, for which Spring's factory has setters but no getters.
     */
    private final DirectFieldAccessor fields;

    EvenkeelFactory(ConsumerFactory<K, V> original, Map<String, Object> defaults) {
        super(original.getConfigurationProperties());
        this.original = original;
        this.defaults = defaults;
        fields = new DirectFieldAccessor(original);
        original.getPostProcessors().forEach(this::addPostProcessor);
    }

    @Override
    protected Consumer<K, V> createRawConsumer(Map<String, Object> properties) {
        Map<String, Object> all = new HashMap<>(defaults);
        all.putAll(properties);
        return new NotifyingConsumer(all);
    }

    private <T> @Nullable Deserializer<T> prepare(
            @Nullable Deserializer<T> given, Map<String, Object> properties, boolean forKeys) {
        if (given != null && Boolean.TRUE.equals(fields.getPropertyValue("configureDeserializers"))) {
            given.configure(properties, forKeys);
        }
        return given;
    }

    /**
     * A consumer that tells the original factory's listeners when it is created and closed. Micrometer finds a
     * consumer's metrics in that way.
     */
    private final class NotifyingConsumer extends EvenkeelConsumer<K, V> {
        private final String id;

        NotifyingConsumer(Map<String, Object> properties) {
            super(
                    properties,
                    prepare(original.getKeyDeserializer(), properties, true),
                    prepare(original.getValueDeserializer(), properties, false));
            id = fields.getPropertyValue("beanName") + "."
                    + metrics().keySet().iterator().next().tags().get("client-id");
            original.getListeners().forEach(listener -> listener.consumerAdded(id, this));
        }

        @Override
        public void close(Duration timeout) {
            try {
                super.close(timeout);
            } finally {
                original.getListeners().forEach(listener -> listener.consumerRemoved(id, this));
            }
        }
    }
}
