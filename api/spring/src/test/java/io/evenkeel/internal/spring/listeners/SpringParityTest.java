package io.evenkeel.internal.spring.listeners;

import static io.evenkeel.internal.spring.listeners.Records.reply;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.executor.Attempt;
import io.evenkeel.spring.EvenkeelListener;
import io.evenkeel.spring.Logs;
import java.util.Map;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.kafka.config.ConcurrentKafkaListenerContainerFactory;
import org.springframework.kafka.core.ConsumerFactory;
import org.springframework.kafka.core.DefaultKafkaConsumerFactory;
import org.springframework.kafka.listener.CommonErrorHandler;
import org.springframework.kafka.listener.ConsumerSeekAware;
import org.springframework.kafka.listener.DefaultErrorHandler;
import org.springframework.kafka.listener.RecordInterceptor;
import org.springframework.kafka.listener.adapter.RecordFilterStrategy;
import org.springframework.kafka.support.KafkaHeaders;
import org.springframework.kafka.support.KafkaUtils;
import org.springframework.kafka.support.converter.ByteArrayJacksonJsonMessageConverter;
import org.springframework.kafka.support.converter.BytesJacksonJsonMessageConverter;
import org.springframework.kafka.support.converter.JacksonJsonMessageConverter;
import org.springframework.kafka.support.converter.RecordMessageConverter;
import org.springframework.kafka.support.converter.StringJacksonJsonMessageConverter;
import org.springframework.messaging.handler.annotation.Header;

/** What an application has set up for {@code @KafkaListener} either holds, or is named in a warning. */
class SpringParityTest {
    private final ApplicationContextRunner runner = Records.application();

    record Order(int amount) {}

    static class Raw {
        @EvenkeelListener(topics = "raw", replies = "out")
        byte[] on(ConsumerRecord<String, String> record, Attempt attempt) {
            return record.value().getBytes(UTF_8);
        }
    }

    @Test
    void aMethodThatTakesOnlyTheRecordGetsItUnconverted() {
        runner.withBean(Raw.class)
                .withBean(RecordMessageConverter.class, StringJacksonJsonMessageConverter::new)
                .run(context -> assertThat(reply(context, "raw", "not JSON")).isEqualTo("not JSON"));
    }

    static class WithHeaders {
        @EvenkeelListener(topics = "default", replies = "out")
        String byDefault(@Header(KafkaHeaders.GROUP_ID) String group) {
            return group;
        }

        @EvenkeelListener(topics = "own", groupId = "mine", replies = "out")
        String own(ConsumerRecord<String, String> record) {
            return KafkaUtils.getConsumerGroupId();
        }

        @EvenkeelListener(topics = "numbers", replies = "out")
        String numbers(@Header(KafkaHeaders.DELIVERY_ATTEMPT) int attempt, @Header("shard") short shard) {
            return attempt + " " + shard;
        }
    }

    @Test
    void aMethodSeesTheHeadersThatAContainerAdds() {
        runner.withBean(WithHeaders.class).run(context -> {
            assertThat(reply(context, "default", "x")).isEqualTo("g");
            assertThat(reply(context, "own", "x")).isEqualTo("mine");
            assertThat(KafkaUtils.getConsumerGroupId()).isNull();
            assertThat(reply(context, "numbers", "x")).isEqualTo("1 258");
        });
    }

    @Test
    void withoutAGroupOfItsOwnAMethodSeesTheGroupThatShowsItsPosition() {
        runner.withBean(WithHeaders.class)
                .withPropertyValues("spring.kafka.consumer.group-id=", "evenkeel.pool=shop")
                .run(context -> assertThat(reply(context, "default", "x")).isEqualTo("shop.feeds"));
    }

    static class Orders {
        @EvenkeelListener(topics = "orders", replies = "out")
        Order twice(Order order) {
            return new Order(2 * order.amount());
        }
    }

    @ParameterizedTest
    @ValueSource(
            classes = {
                StringJacksonJsonMessageConverter.class,
                ByteArrayJacksonJsonMessageConverter.class,
                BytesJacksonJsonMessageConverter.class
            })
    void aReplyGoesThroughTheConverter(Class<?> converter) {
        runner.withBean(Orders.class)
                .withBean(converter)
                .run(context ->
                        assertThat(reply(context, "orders", "{\"amount\":2}")).isEqualTo("{\"amount\":4}"));
    }

    static class Amounts {
        @EvenkeelListener(topics = "orders", replies = "out")
        String amount(Order order) {
            return "EUR " + order.amount();
        }
    }

    @Test
    void textIsConvertedTooUnlessTheConverterCanOnlyRead() {
        runner.withBean(Amounts.class)
                .withBean(RecordMessageConverter.class, StringJacksonJsonMessageConverter::new)
                .run(context ->
                        assertThat(reply(context, "orders", "{\"amount\":2}")).isEqualTo("\"EUR 2\""));
        runner.withBean(Amounts.class)
                .withBean(RecordMessageConverter.class, JacksonJsonMessageConverter::new)
                .run(context ->
                        assertThat(reply(context, "orders", "{\"amount\":2}")).isEqualTo("EUR 2"));
    }

    @ParameterizedTest
    @CsvSource({"true, Ã©", "false, é"})
    void aDeserialiserIsConfiguredOnlyIfItsFactoryWouldConfigureIt(boolean configure, String seen) {
        Map<String, Object> config =
                Map.of("bootstrap.servers", "127.0.0.1:1", "value.deserializer.encoding", "ISO-8859-1");
        runner.withBean(Raw.class)
                .withBean(
                        ConsumerFactory.class,
                        () -> new DefaultKafkaConsumerFactory<>(
                                config, new StringDeserializer(), new StringDeserializer(), configure))
                .run(context -> assertThat(reply(context, "raw", "é")).isEqualTo(seen));
    }

    @ParameterizedTest
    @ValueSource(strings = {"by_duration:1h", "by_duration:-PT1H", "smallest"})
    void aStartThatKafkaWouldRefuseIsRefused(String reset) {
        runner.withBean(Raw.class)
                .withPropertyValues("spring.kafka.consumer.auto-offset-reset=" + reset)
                .run(context -> assertThat(context).getFailure().hasMessageContainingAll("auto-offset-reset", reset));
    }

    static class Seeker extends Raw implements ConsumerSeekAware {}

    @Test
    void whatOnlyAContainerWouldUseIsNamedInAWarning() {
        ApplicationContextRunner equipped = runner.withBean(
                        "errors", CommonErrorHandler.class, DefaultErrorHandler::new)
                .withBean("filter", RecordFilterStrategy.class, () -> record -> false)
                .withBean("audit", RecordInterceptor.class, () -> (record, consumer) -> record)
                .withPropertyValues("spring.kafka.consumer.properties.interceptor.classes=Tracing");
        try (Logs logs = new Logs()) {
            runner.withBean(Raw.class).run(context -> assertThat(context).hasNotFailed());
            equipped.run(context -> assertThat(context).hasNotFailed());
            assertThat(logs.warnings()).isEmpty();

            equipped.withBean(Seeker.class)
                    .withBean("containers", ConcurrentKafkaListenerContainerFactory.class)
                    .run(context -> assertThat(context).hasNotFailed());
            assertThat(String.join("", logs.warnings()))
                    .contains("'errors'", "'filter'", "'audit'", "'containers'")
                    .contains("interceptor.classes", "ConsumerSeekAware")
                    .doesNotContain("kafkaListenerContainerFactory");
        }
    }
}
