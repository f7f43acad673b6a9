package io.evenkeel.messaging;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PoolTest {
    @ParameterizedTest
    @ValueSource(strings = {"", "localhost", "localhost:99999", "a:1,,b:2"})
    void refusesWhatIsNotAnAddress(String servers) {
        assertThatThrownBy(() -> Pool.at(servers)).hasMessageContaining("host:port");
    }

    @Test
    void keepsSecretsOutOfItsDescriptionAndItsErrors() {
        Pool pool = Pool.at("[::1]:9092, kafka-2:9092");

        assertThat(pool.withKafkaConfig(Map.of("ssl.key.password", "hunter2")).toString())
                .doesNotContain("hunter2");
        assertThatThrownBy(() -> pool.withKafkaConfig(Map.of("security.protocol", "hunter2")))
                .hasMessage("Kafka does not accept the value of 'security.protocol'");
    }
}
