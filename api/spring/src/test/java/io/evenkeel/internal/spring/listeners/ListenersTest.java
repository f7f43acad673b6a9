package io.evenkeel.internal.spring.listeners;

import static io.evenkeel.internal.spring.listeners.Records.SERDES;
import static io.evenkeel.internal.spring.listeners.Records.assertRejected;
import static io.evenkeel.internal.spring.listeners.Records.handle;
import static io.evenkeel.internal.spring.listeners.Records.reply;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import io.evenkeel.executor.Attempt;
import io.evenkeel.spring.EvenkeelListener;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.aopalliance.intercept.MethodInterceptor;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.LazyInitializationBeanFactoryPostProcessor;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.kafka.support.Acknowledgment;
import org.springframework.kafka.support.KafkaHeaders;
import org.springframework.kafka.support.converter.RecordMessageConverter;
import org.springframework.kafka.support.converter.StringJacksonJsonMessageConverter;
import org.springframework.messaging.Message;
import org.springframework.messaging.handler.annotation.Header;
import org.springframework.messaging.handler.annotation.Payload;
import org.springframework.messaging.handler.annotation.SendTo;

class ListenersTest {
    private final ApplicationContextRunner runner = Records.application();

    record Order(int amount) {}

    static class Texts {
        @EvenkeelListener(topics = "${in}", replies = "out")
        String value(String value) {
            if ("boom".equals(value)) {
                throw new IllegalStateException("boom");
            }
            return "<" + value + ">";
        }

        @EvenkeelListener(topics = "#{{'record'}}")
        @SendTo("out")
        String record(ConsumerRecord<String, String> record) {
            return record.key() + "=" + record.value() + "@" + record.offset();
        }

        @EvenkeelListener(topics = "headers", replies = "out")
        String headers(
                @Payload int value,
                @Header(KafkaHeaders.RECEIVED_KEY) String key,
                @Header("tenant") String tenant,
                Attempt attempt) {
            return String.join(" ", key, tenant, String.valueOf(value + attempt.number()));
        }

        @EvenkeelListener(topics = "message", replies = "out")
        byte[] message(Message<String> message) {
            return message.getPayload().equals("skip")
                    ? null
                    : message.getPayload().getBytes(UTF_8);
        }
    }

    @Test
    void aMethodTakesWhatAKafkaListenerWould() {
        runner.withBean(Texts.class).withPropertyValues("in=a, b").run(context -> {
            assertThat(reply(context, "a", "x")).isEqualTo("<x>");
            assertThat(reply(context, "b", "")).isEqualTo("<>");
            assertThat(reply(context, "b", null)).isEqualTo("<null>");
            assertThat(reply(context, "record", "x")).isEqualTo("k=x@7");
            assertThat(reply(context, "headers", "41")).isEqualTo("k acme 42");
            assertThat(reply(context, "message", "x")).isEqualTo("x");
            assertThat(handle(context, "message", "skip").reply()).isEmpty();
            assertThatThrownBy(() -> handle(context, "a", "boom")).hasMessage("boom");
            assertRejected(handle(context, "headers", "many"), "does not fit");
        });
    }

    static class Orders {
        @EvenkeelListener(topics = "orders", replies = "out")
        Order twice(Order order) {
            return new Order(2 * order.amount());
        }
    }

    @Test
    void whatAnErrorHandlingDeserializerCannotReadIsGivenUpAndNotTakenForATombstone() {
        runner.withBean(Orders.class)
                .withPropertyValues(
                        "spring.kafka.consumer.value-deserializer=" + SERDES + "ErrorHandlingDeserializer",
                        "spring.kafka.consumer.properties.spring.deserializer.value.delegate.class=" + SERDES
                                + "JacksonJsonDeserializer",
                        "spring.kafka.consumer.properties.spring.json.value.default.type=" + Order.class.getName(),
                        "spring.kafka.producer.value-serializer=" + SERDES + "JacksonJsonSerializer")
                .run(context -> {
                    assertThat(reply(context, "orders", "{\"amount\":2}")).isEqualTo("{\"amount\":4}");
                    assertRejected(handle(context, "orders", "{oops"), "its value cannot be read");
                });
    }

    @Test
    void aMessageConverterIsUsed() {
        runner.withBean(Orders.class)
                .withBean(RecordMessageConverter.class, StringJacksonJsonMessageConverter::new)
                .withPropertyValues("spring.kafka.producer.value-serializer=" + SERDES + "JacksonJsonSerializer")
                .run(context -> {
                    assertThat(reply(context, "orders", "{\"amount\":2}")).isEqualTo("{\"amount\":4}");
                    assertRejected(handle(context, "orders", "{oops"), "does not fit");
                });
    }

    @Test
    void aCallGoesThroughTheBeansProxyEvenIfBeansAreLazy() {
        BeanPostProcessor advice = new BeanPostProcessor() {
            @Override
            public Object postProcessAfterInitialization(Object bean, String name) {
                if (!(bean instanceof Texts)) {
                    return bean;
                }
                ProxyFactory proxy = new ProxyFactory(bean);
                proxy.addAdvice((MethodInterceptor) call -> "advised " + call.proceed());
                return proxy.getProxy();
            }
        };
        runner.withBean(Texts.class)
                .withBean(BeanPostProcessor.class, () -> advice)
                .withInitializer(context ->
                        context.addBeanFactoryPostProcessor(new LazyInitializationBeanFactoryPostProcessor()))
                .withPropertyValues("in=a")
                .run(context -> assertThat(reply(context, "a", "x")).isEqualTo("advised <x>"));
    }

    static Stream<Arguments> hopeless() {
        return Stream.of(
                arguments("Acknowledgment", new Object() {
                    @EvenkeelListener(topics = "t")
                    void on(String value, Acknowledgment ack) {}
                }),
                arguments("one record at a time", new Object() {
                    @EvenkeelListener(topics = "t")
                    void on(List<String> values) {}
                }),
                arguments("only one parameter", new Object() {
                    @EvenkeelListener(topics = "t")
                    void on(String key, String value) {}
                }),
                arguments("asynchronous", new Object() {
                    @EvenkeelListener(topics = "t")
                    CompletableFuture<String> on(String value) {
                        return CompletableFuture.completedFuture(value);
                    }
                }),
                arguments("the value deserialiser gives String", new Object() {
                    @EvenkeelListener(topics = "t")
                    void on(Order order) {}
                }),
                arguments("the value serialiser takes String", new Object() {
                    @EvenkeelListener(topics = "t", replies = "out")
                    Order on(int amount) {
                        return new Order(amount);
                    }
                }),
                arguments("returns nothing", new Object() {
                    @EvenkeelListener(topics = "t", replies = "out")
                    void on(String value) {}
                }),
                arguments("@SendTo must name one topic", new Object() {
                    @EvenkeelListener(topics = "t")
                    @SendTo
                    String on(String value) {
                        return value;
                    }
                }),
                arguments("no property resolves", new Object() {
                    @EvenkeelListener(topics = "${missing}")
                    void on(String value) {}
                }),
                arguments("maxAttempts cannot be 'often'", new Object() {
                    @EvenkeelListener(topics = "t", maxAttempts = "often")
                    void on(String value) {}
                }),
                arguments("already read by", new Object() {
                    @EvenkeelListener(topics = "t")
                    void on(String value) {}

                    @EvenkeelListener(topics = "t")
                    void on(byte[] value) {}
                }));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("hopeless")
    void whatCannotWorkStopsTheApplication(String reason, Object bean) {
        runner.withBean("listener", Object.class, () -> bean)
                .run(context -> assertThat(context)
                        .getFailure()
                        .hasMessageContainingAll(bean.getClass().getName() + ".on", reason));
    }
}
