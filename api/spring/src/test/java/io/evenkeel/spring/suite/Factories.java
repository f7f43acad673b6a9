package io.evenkeel.spring.suite;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationHandler;
import io.micrometer.observation.ObservationRegistry;
import java.lang.reflect.Type;
import java.util.Map;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.SerializationException;
import org.apache.kafka.common.serialization.Deserializer;
import org.apache.kafka.common.serialization.Serializer;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.Environment;
import org.springframework.kafka.config.ConcurrentKafkaListenerContainerFactory;
import org.springframework.kafka.core.DefaultKafkaConsumerFactory;
import org.springframework.kafka.core.DefaultKafkaProducerFactory;
import org.springframework.kafka.core.KafkaTemplate;
import org.springframework.kafka.listener.ContainerProperties.AckMode;
import org.springframework.kafka.listener.DeadLetterPublishingRecoverer;
import org.springframework.kafka.listener.DefaultErrorHandler;
import org.springframework.kafka.support.converter.MessagingMessageConverter;
import org.springframework.kafka.support.micrometer.KafkaRecordReceiverContext;
import org.springframework.kafka.support.serializer.ErrorHandlingDeserializer;
import org.springframework.kafka.transaction.KafkaTransactionManager;
import org.springframework.util.backoff.FixedBackOff;

/** Container factories as applications build them. Their consumer factories are not beans. */
@Configuration(proxyBeanMethods = false)
class Factories {
    static final String TRACE = "traceparent";

    private final String brokers;
    private final String prefix;

    Factories(Environment environment) {
        brokers = environment.getProperty("spring.kafka.bootstrap-servers");
        prefix = environment.getProperty("p");
    }

    @Bean
    ConcurrentKafkaListenerContainerFactory<String, String> recordAcks() {
        return acking(AckMode.RECORD);
    }

    @Bean
    ConcurrentKafkaListenerContainerFactory<String, String> batchAcks() {
        return acking(AckMode.BATCH);
    }

    @Bean
    ConcurrentKafkaListenerContainerFactory<String, String> timeAcks() {
        return acking(AckMode.TIME);
    }

    @Bean
    ConcurrentKafkaListenerContainerFactory<String, String> countAcks() {
        return acking(AckMode.COUNT);
    }

    @Bean
    ConcurrentKafkaListenerContainerFactory<String, String> countTimeAcks() {
        return acking(AckMode.COUNT_TIME);
    }

    @Bean
    ConcurrentKafkaListenerContainerFactory<String, String> manualAcks() {
        return acking(AckMode.MANUAL);
    }

    @Bean
    ConcurrentKafkaListenerContainerFactory<String, String> manualImmediateAcks() {
        return acking(AckMode.MANUAL_IMMEDIATE);
    }

    @Bean
    ConcurrentKafkaListenerContainerFactory<String, String> asyncAcks() {
        ConcurrentKafkaListenerContainerFactory<String, String> factory = acking(AckMode.MANUAL);
        factory.getContainerProperties().setAsyncAcks(true);
        return factory;
    }

    /** It cannot deserialize the value 13. */
    @Bean
    ConcurrentKafkaListenerContainerFactory<String, String> recovering(KafkaTemplate<Object, Object> template) {
        Deserializer<String> choosy = (topic, bytes) -> {
            String value = new String(bytes, UTF_8);
            if (value.equals("13")) {
                throw new SerializationException("as planned");
            }
            return value;
        };
        ConcurrentKafkaListenerContainerFactory<String, String> factory =
                create(new ErrorHandlingDeserializer<>(choosy));
        factory.setCommonErrorHandler(errorHandler(template));
        return factory;
    }

    @Bean
    ConcurrentKafkaListenerContainerFactory<String, String> batches(KafkaTemplate<Object, Object> template) {
        ConcurrentKafkaListenerContainerFactory<String, String> factory = create(new StringDeserializer());
        factory.setBatchListener(true);
        factory.setCommonErrorHandler(errorHandler(template));
        return factory;
    }

    @Bean
    ConcurrentKafkaListenerContainerFactory<String, String> filtering(Calls calls) {
        ConcurrentKafkaListenerContainerFactory<String, String> factory = create(new StringDeserializer());
        factory.setRecordFilterStrategy(record -> Integer.parseInt(record.value()) % 2 == 0);
        factory.setRecordInterceptor((record, consumer) -> {
            calls.add("intercepted", record.key(), record.value());
            return record;
        });
        return factory;
    }

    /** It makes a number of each value of one digit. */
    @Bean
    ConcurrentKafkaListenerContainerFactory<String, String> converting() {
        ConcurrentKafkaListenerContainerFactory<String, String> factory = create(new StringDeserializer());
        factory.setRecordMessageConverter(new MessagingMessageConverter() {
            @Override
            protected Object extractAndConvertValue(ConsumerRecord<?, ?> record, Type type) {
                String value = (String) record.value();
                return value.length() == 1 ? Integer.valueOf(value) : value;
            }
        });
        return factory;
    }

    @Bean
    ConcurrentKafkaListenerContainerFactory<String, String> transactional() {
        DefaultKafkaProducerFactory<String, String> producers = new DefaultKafkaProducerFactory<>(
                Map.of("bootstrap.servers", brokers), new StringSerializer(), new StringSerializer());
        producers.setTransactionIdPrefix(prefix);
        ConcurrentKafkaListenerContainerFactory<String, String> factory = create(new StringDeserializer());
        factory.getContainerProperties().setKafkaAwareTransactionManager(new KafkaTransactionManager<>(producers));
        return factory;
    }

    /** As a tracer does, it continues from the header of the record that is being received. */
    @Bean
    ObservationRegistry observations() {
        ObservationRegistry registry = ObservationRegistry.create();
        registry.observationConfig().observationHandler(new ObservationHandler<KafkaRecordReceiverContext>() {
            @Override
            public void onStart(KafkaRecordReceiverContext context) {
                context.put(TRACE, String.valueOf(context.getGetter().get(context.getCarrier(), TRACE)));
            }

            @Override
            public boolean supportsContext(Observation.Context context) {
                return context instanceof KafkaRecordReceiverContext;
            }
        });
        return registry;
    }

    private DefaultErrorHandler errorHandler(KafkaTemplate<Object, Object> template) {
        return new DefaultErrorHandler(
                new DeadLetterPublishingRecoverer(
                        template, (record, failure) -> new TopicPartition(prefix + ".dead", 0)),
                new FixedBackOff(10, 2));
    }

    private ConcurrentKafkaListenerContainerFactory<String, String> acking(AckMode mode) {
        ConcurrentKafkaListenerContainerFactory<String, String> factory = create(new StringDeserializer());
        factory.setConcurrency(2);
        factory.getContainerProperties().setAckMode(mode);
        factory.getContainerProperties().setAckCount(7);
        factory.getContainerProperties().setAckTime(300);
        return factory;
    }

    private ConcurrentKafkaListenerContainerFactory<String, String> create(Deserializer<String> values) {
        ConcurrentKafkaListenerContainerFactory<String, String> factory =
                new ConcurrentKafkaListenerContainerFactory<>();
        factory.setConsumerFactory(new DefaultKafkaConsumerFactory<>(
                Map.of("bootstrap.servers", brokers, "auto.offset.reset", "earliest", "heartbeat.interval.ms", 300),
                new StringDeserializer(),
                values));
        factory.getContainerProperties().setPollTimeout(200);
        return factory;
    }

    /** Dead letters have the bytes of a value that could not be deserialized, and the text of any other. */
    public static final class TextOrBytes implements Serializer<Object> {
        @Override
        public byte[] serialize(String topic, Object value) {
            return value instanceof byte[] bytes
                    ? bytes
                    : value == null ? null : value.toString().getBytes(UTF_8);
        }
    }
}
