package io.evenkeel.internal.spring.listeners;

import static java.util.Objects.requireNonNullElse;
import static java.util.Objects.requireNonNullElseGet;

import io.evenkeel.internal.messaging.EmptyHeaders;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.common.errors.SerializationException;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.serialization.Deserializer;
import org.apache.kafka.common.serialization.Serializer;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.beans.BeanUtils;
import org.springframework.beans.DirectFieldAccessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.core.ResolvableType;
import org.springframework.core.log.LogAccessor;
import org.springframework.kafka.core.ConsumerFactory;
import org.springframework.kafka.core.KafkaTemplate;
import org.springframework.kafka.core.ProducerFactory;
import org.springframework.kafka.support.KafkaUtils;
import org.springframework.kafka.support.converter.MessagingMessageConverter;
import org.springframework.kafka.support.converter.RecordMessageConverter;
import org.springframework.kafka.support.serializer.SerializationUtils;
import org.springframework.util.ClassUtils;
import org.springframework.util.StringUtils;

/** The application's deserialisers and serialiser, each made once, as its consumer and producer factories would. */
final class Serdes implements AutoCloseable {
    /** The configuration and the deserialisers of one consumer factory. */
    record Input(Map<String, Object> config, Deserializer<?> keys, Deserializer<?> values, Class<?> valueType) {
        Optional<String> setting(String key) {
            return Optional.ofNullable(config.get(key)).map(Object::toString).filter(StringUtils::hasText);
        }
    }

    private static final LogAccessor LOG = new LogAccessor(Serdes.class);
    private static final String CONFIGURE_FIELD = "configureDeserializers";

    private final ConfigurableListableBeanFactory beans;
    private final Map<ConsumerFactory<?, ?>, Input> inputs = new HashMap<>();
    private final List<Closeable> made = new ArrayList<>();
    private @Nullable Serializer<Object> replies;

    Serdes(ConfigurableListableBeanFactory beans) {
        this.beans = beans;
    }

    Input input(Optional<String> factoryName) {
        ConsumerFactory<?, ?> factory = factoryName.isPresent()
                ? beans.getBean(factoryName.get(), ConsumerFactory.class)
                : beans.getBeanProvider(ConsumerFactory.class).getIfUnique();
        if (factory == null) {
            throw new IllegalArgumentException(
                    "there is not exactly one ConsumerFactory; name one with consumerFactory");
        }
        return inputs.computeIfAbsent(factory, this::open);
    }

    @SuppressWarnings("unchecked") // Each listener checks that it takes what its method returns.
    Serializer<Object> replies() {
        if (replies == null) {
            ProducerFactory<?, ?> factory =
                    beans.getBeanProvider(ProducerFactory.class).getIfUnique();
            if (factory == null) {
                throw new IllegalArgumentException(
                        "there is not exactly one ProducerFactory for its replies; make one @Primary");
            }
            Map<String, Object> config = factory.getConfigurationProperties();
            // If the factory was given a serialiser instance, it has already configured that instance.
            Serializer<?> serializer = factory.getValueSerializer();
            if (serializer == null) {
                serializer = make(config, ProducerConfig.VALUE_SERIALIZER_CLASS_CONFIG, Serializer.class);
                serializer.configure(config, false);
            }
            replies = (Serializer<Object>) serializer;
        }
        return replies;
    }

    /** The converter that Spring's reply template has. Boot gives its own template the converter bean. */
    Optional<RecordMessageConverter> replyConverter() {
        RecordMessageConverter bean =
                beans.getBeanProvider(RecordMessageConverter.class).getIfUnique();
        KafkaTemplate<?, ?> template =
                beans.getBeanProvider(KafkaTemplate.class).getIfUnique();
        if (template == null) {
            return Optional.ofNullable(bean);
        }
        // A template that was given no converter has a plain one, which changes nothing.
        return Optional.of(template.getMessageConverter())
                .filter(converter -> converter.equals(bean) || converter.getClass() != MessagingMessageConverter.class);
    }

    @Override
    public void close() {
        for (Closeable serde : made) {
            try {
                serde.close();
            } catch (IOException | RuntimeException e) {
                LOG.warn(e, () -> serde.getClass().getName() + " could not be closed");
            }
        }
    }

    private Input open(ConsumerFactory<?, ?> factory) {
        Map<String, Object> config = factory.getConfigurationProperties();
        Deserializer<?> keys = prepare(factory.getKeyDeserializer(), factory, true);
        Deserializer<?> values = prepare(factory.getValueDeserializer(), factory, false);
        return new Input(
                config,
                new Rethrowing(keys, KafkaUtils.KEY_DESERIALIZER_EXCEPTION_HEADER),
                new Rethrowing(values, KafkaUtils.VALUE_DESERIALIZER_EXCEPTION_HEADER),
                ResolvableType.forClass(Deserializer.class, values.getClass())
                        .getGeneric()
                        .toClass());
    }

    /**
     * Returns the given deserialiser, or creates the one that the configuration names. A deserialiser that is created
     * here is always configured, as Kafka's consumer would do.
     */
    private Deserializer<?> prepare(@Nullable Deserializer<?> given, ConsumerFactory<?, ?> factory, boolean forKeys) {
        Map<String, Object> config = factory.getConfigurationProperties();
        String key =
                forKeys ? ConsumerConfig.KEY_DESERIALIZER_CLASS_CONFIG : ConsumerConfig.VALUE_DESERIALIZER_CLASS_CONFIG;
        Deserializer<?> deserializer = given != null ? given : make(config, key, Deserializer.class);
        if (given == null || configuresDeserializers(factory)) {
            deserializer.configure(config, forKeys);
        }
        return deserializer;
    }

    /** Reads the factory's {@code configureDeserializers} field, which has a setter but no getter. */
    private static boolean configuresDeserializers(ConsumerFactory<?, ?> factory) {
        Object target = requireNonNullElse(AopProxyUtils.getSingletonTarget(factory), factory);
        DirectFieldAccessor fields = new DirectFieldAccessor(target);
        return !fields.isReadableProperty(CONFIGURE_FIELD)
                || !Boolean.FALSE.equals(fields.getPropertyValue(CONFIGURE_FIELD));
    }

    private <T extends Closeable> T make(Map<String, Object> config, String key, Class<T> kind) {
        Object setting = config.get(key);
        if (setting == null) {
            throw new IllegalArgumentException(key + " is not set");
        }
        Class<?> type = setting instanceof Class<?> given
                ? given
                : ClassUtils.resolveClassName(setting.toString().strip(), beans.getBeanClassLoader());
        T serde = BeanUtils.instantiateClass(type, kind);
        made.add(serde);
        return serde;
    }

    /**
     * Rethrows the failure that an {@code ErrorHandlingDeserializer} has put in a header. Otherwise the null that it
     * returns would look like a tombstone.
     */
    private record Rethrowing(Deserializer<?> deserializer, String failureHeader) implements Deserializer<Object> {
        @Override
        public @Nullable Object deserialize(String topic, byte[] bytes) {
            return deserialize(topic, EmptyHeaders.create(), bytes);
        }

        @Override
        public @Nullable Object deserialize(String topic, Headers headers, byte[] bytes) {
            Object value;
            synchronized (deserializer) {
                value = deserializer.deserialize(topic, headers, bytes);
            }
            Header failure = headers.lastHeader(failureHeader);
            if (value == null && failure != null) {
                throw requireNonNullElseGet(
                        SerializationUtils.byteArrayToDeserializationException(LOG, failure),
                        SerializationException::new);
            }
            return value;
        }
    }
}
