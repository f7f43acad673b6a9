package io.evenkeel.internal.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.evenkeel.messaging.Pool;
import io.evenkeel.spring.EvenkeelPartitions;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.batch.core.partition.PartitionHandler;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.autoconfigure.ssl.SslAutoConfiguration;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.boot.kafka.autoconfigure.KafkaAutoConfiguration;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;

class AutoConfigurationTest {
    private final ApplicationContextRunner runner = new ApplicationContextRunner()
            .withConfiguration(AutoConfigurations.of(
                    SslAutoConfiguration.class, KafkaAutoConfiguration.class, EvenkeelAutoConfiguration.class));

    @Test
    void thePoolHasTheConsumersSecurityAndNoneOfItsTuning() {
        runner.withPropertyValues(
                        "spring.kafka.bootstrap-servers=127.0.0.1:1,127.0.0.1:2",
                        "spring.kafka.security.protocol=SASL_SSL",
                        "spring.kafka.properties.sasl.mechanism=PLAIN",
                        "spring.kafka.properties.login.tenant=t",
                        "spring.ssl.bundle.jks.kafka.protocol=TLSv1.3",
                        "spring.kafka.ssl.bundle=kafka",
                        "spring.kafka.client-id=mine",
                        "spring.kafka.consumer.fetch-min-size=1MB",
                        "spring.kafka.consumer.properties.interceptor.classes=OnlyForConsumers")
                .run(context -> {
                    Pool pool = context.getBean(Pool.class);
                    assertThat(pool.bootstrapServers()).isEqualTo("127.0.0.1:1,127.0.0.1:2");
                    assertThat(pool.kafkaConfig())
                            .containsEntry("security.protocol", "SASL_SSL")
                            .containsEntry("sasl.mechanism", "PLAIN")
                            .containsEntry("login.tenant", "t")
                            .containsKeys("ssl.engine.factory.class", SslBundle.class.getName())
                            .doesNotContainKeys("client.id", "fetch.min.bytes", "interceptor.classes");
                });
    }

    @ParameterizedTest
    @CsvSource({
        "other=1, evenkeel-My-Shop",
        "spring.kafka.consumer.group-id=billing, evenkeel-billing",
        "evenkeel.pool=shared, shared"
    })
    void applicationsDoNotShareAPoolUnlessTheySaySo(String property, String name) {
        runner.withPropertyValues("spring.application.name=My Shop", property)
                .run(context -> assertThat(context.getBean(Pool.class).name()).isEqualTo(name));
    }

    @Test
    void withNothingToRunAndNoOptionalLibraryItStartsNothing() {
        runner.withClassLoader(
                        new FilteredClassLoader(PartitionHandler.class, HealthIndicator.class, MeterBinder.class))
                .run(context -> {
                    assertThat(context)
                            .doesNotHaveBean("evenkeelPartitions")
                            .doesNotHaveBean("evenkeelHealthIndicator")
                            .doesNotHaveBean("evenkeelMeters");
                    assertThat(context.getBean(Instance.class).worker()).isEmpty();
                    assertThat(context.getBean(Instance.class).gateway()).isEmpty();
                });
    }

    @Test
    void aStepThatDoesNotExistIsRefused() {
        runner.run(context -> assertThatThrownBy(
                        () -> context.getBean(EvenkeelPartitions.class).handler("laod", 4))
                .hasMessageContaining("no bean is named 'laod'"));
    }

    @Test
    void everyPropertyIsDescribedForAnIde() throws IOException {
        JsonNode properties = new ObjectMapper()
                .readTree(Files.readString(Path.of("target/classes/META-INF/spring-configuration-metadata.json")))
                .get("properties");

        assertThat(properties.findValuesAsText("name"))
                .contains("evenkeel.pool", "evenkeel.worker.cores", "evenkeel.listener.paused");
        assertThat(properties).allMatch(property -> property.hasNonNull("description"));
    }
}
