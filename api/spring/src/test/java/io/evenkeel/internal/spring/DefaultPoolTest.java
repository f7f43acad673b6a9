package io.evenkeel.internal.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.evenkeel.messaging.Pool;
import io.evenkeel.spring.EvenkeelListener;
import io.evenkeel.spring.Logs;
import java.util.Map;
import java.util.UUID;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.env.RandomValuePropertySource;
import org.springframework.boot.kafka.autoconfigure.KafkaAutoConfiguration;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.kafka.core.ConsumerFactory;
import org.springframework.kafka.core.DefaultKafkaConsumerFactory;

/** These applications start as usual, but they have neither a worker nor a gateway, and so connect to nothing. */
class DefaultPoolTest {
    private final ApplicationContextRunner runner = new ApplicationContextRunner()
            .withConfiguration(AutoConfigurations.of(KafkaAutoConfiguration.class, EvenkeelAutoConfiguration.class))
            .withInitializer(context -> RandomValuePropertySource.addToEnvironment(context.getEnvironment()))
            .withPropertyValues("evenkeel.worker.enabled=false", "evenkeel.gateway.enabled=false");

    static class Billing {
        @EvenkeelListener(topics = "orders", groupId = "${own:}")
        void on(String value) {}
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "own=billing | evenkeel.pool=evenkeel-billing | evenkeel.pool=evenkeel to keep",
                "spring.kafka.consumer.group-id=app-${random.uuid} | consumer.group-id | at each start",
                "spring.kafka.consumer.properties.group.id=${random.int(2)} | properties.group.id | at each start",
                "spring.kafka.consumer.group-id=${unset:${id}} id=${random.value} | consumer.group-id | at each start",
                "spring.application.name=app-${PID} PID=7 | spring.application.name | at each start",
                "spring.application.name=app own=app-${random.uuid} | Billing.on | at each start"
            })
    void aPoolThatWouldBeSharedByMistakeOrBeNewAtEachStartIsRefused(String properties, String what, String why) {
        runner.withBean(Billing.class)
                .withPropertyValues(properties.split(" "))
                .run(context -> assertThat(context).getFailure().rootCause().hasMessageContainingAll(what, why));
    }

    @ParameterizedTest
    @CsvSource({
        "own=billing evenkeel.pool=evenkeel, evenkeel, false",
        "own=billing spring.kafka.consumer.group-id=billing, evenkeel-billing, false",
        "own=billing spring.application.name=billing, evenkeel-billing, false",
        "spring.application.name=shop, evenkeel-shop, false",
        "spring.kafka.consumer.group-id=app-${random.uuid} evenkeel.pool=shop, shop, false",
        "spring.kafka.consumer.group-id=billing spring.application.name=${random.uuid}, evenkeel-billing, false",
        "own=billing spring.application.name=shop, evenkeel-shop, true",
        "own=billing spring.kafka.consumer.group-id=shop, evenkeel-shop, true",
        "spring.kafka.consumer.group-id=${HOSTNAME} HOSTNAME=pod-7, evenkeel-pod-7, true",
        "other=1, evenkeel, true"
    })
    void anyOtherPoolKeepsItsNameWithAWarningIfItIsInDoubt(String properties, String pool, boolean warned) {
        try (Logs logs = new Logs()) {
            runner.withBean(Billing.class)
                    .withPropertyValues(properties.split(" "))
                    .run(context ->
                            assertThat(context.getBean(Pool.class).name()).isEqualTo(pool));
            assertThat(logs.warnings()).hasSize(warned ? 1 : 0).allMatch(line -> line.contains("evenkeel.pool"));
        }
    }

    @Test
    void aGroupThatIsMadeInCodeAndLooksRandomGetsAWarning() {
        Map<String, Object> config = Map.of("bootstrap.servers", "127.0.0.1:1", "group.id", "app-" + UUID.randomUUID());
        try (Logs logs = new Logs()) {
            runner.withBean(Billing.class)
                    .withBean(
                            ConsumerFactory.class,
                            () -> new DefaultKafkaConsumerFactory<>(
                                    config, new StringDeserializer(), new StringDeserializer()))
                    .run(context -> assertThat(context).hasNotFailed());
            assertThat(logs.warnings()).singleElement().asString().contains("seems to depend on the host or the start");
        }
    }

    @Test
    void aPoolBeanIsNotQuestioned() {
        runner.withBean(Billing.class)
                .withBean(Pool.class, () -> Pool.at("127.0.0.1:1"))
                .withPropertyValues("own=app-${random.uuid}")
                .run(context -> assertThat(context).hasNotFailed());
    }

    /** Listeners that start would have their pool checked, and this one refused. */
    @Test
    void listenersStartByThemselvesUnlessSpringsPropertyOrOursSaysOtherwise() {
        ApplicationContextRunner unnamed = runner.withBean(Billing.class).withPropertyValues("own=billing");
        unnamed.withPropertyValues("spring.kafka.listener.auto-startup=false", "evenkeel.listener.auto-startup=true")
                .run(context -> assertThat(context).hasFailed());
        unnamed.withPropertyValues("evenkeel.listener.auto-startup=false").run(context -> {
            ConfigurableApplicationContext application = context.getSourceApplicationContext();
            application.restart();
            assertThatThrownBy(application::start).hasMessageContaining("evenkeel.pool");
        });
    }

    @Test
    void anApplicationWithNothingToRunMayHaveAnyGroup() {
        runner.withPropertyValues("spring.kafka.consumer.group-id=app-${random.uuid}")
                .run(context -> assertThat(context).hasNotFailed());
    }
}
