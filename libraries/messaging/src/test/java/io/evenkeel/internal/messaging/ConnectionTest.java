package io.evenkeel.internal.messaging;

import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNoException;

import io.evenkeel.messaging.EvenkeelException;
import io.evenkeel.messaging.Pool;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ConnectionTest {
    /** Holds a port on which nothing listens. */
    private final Socket absent = new Socket();

    private final Pool pool;

    ConnectionTest() throws IOException {
        absent.bind(new InetSocketAddress("127.0.0.1", 0));
        pool = Pool.at("127.0.0.1:" + absent.getLocalPort());
    }

    @AfterEach
    void close() throws IOException {
        absent.close();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "request.timeout.ms=30000",
                "request.timeout.ms=60000",
                "delivery.timeout.ms=1000",
                "linger.ms=60000",
                "retries=0",
                "max.in.flight.requests.per.connection=10",
                "acks=1,enable.idempotence=false",
                "group.protocol=consumer,session.timeout.ms=45000",
                "value.serializer=com.example.Absent"
            })
    void everyClientStartsWithOrdinaryProperties(String properties) {
        Connection connection = new Connection(pool.withKafkaConfig(parse(properties)));

        assertThatNoException().isThrownBy(() -> {
            connection.admin().close(Duration.ZERO);
            connection.producer().close(Duration.ZERO);
            connection.producer(Map.of("transactional.id", "t", "linger.ms", 5)).close(Duration.ZERO);
            connection.consumer().close();
        });
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "security.protocol=SSL,ssl.truststore.location=absent.jks,ssl.truststore.password=s3cret | absent.jks",
                "security.protocol=SASL_PLAINTEXT,sasl.mechanism=PLAIN | JAAS",
                "interceptor.classes=com.example.Absent | com.example.Absent"
            })
    void propertiesThatCanNeverWorkEndTheProcessWithTheCause(String properties, String cause) {
        Connection connection = new Connection(pool.withKafkaConfig(parse(properties)));

        try (Daemon daemon = Daemon.start(
                "node", connection, running -> connection.producer().close())) {
            assertThat(daemon.ended())
                    .failsWithin(Duration.ofSeconds(30))
                    .withThrowableThat()
                    .havingCause()
                    .isInstanceOf(EvenkeelException.class)
                    .withMessageContaining(cause)
                    .withMessageNotContaining("s3cret");
        }
    }

    @Test
    void aValueThatIsNotUsedIsReported() {
        List<String> warnings = new ArrayList<>();

        ClientSettings settings = new ClientSettings(
                pool.withKafkaConfig(parse("max.request.size=1024,request.timeout.ms=7000")), warnings::add);

        assertThat(settings.producer(Map.of()))
                .containsEntry("max.request.size", "1048576")
                .containsEntry("request.timeout.ms", "7000");
        assertThat(warnings).singleElement().asString().startsWith("Using max.request.size=1048576");
    }

    private static Map<String, String> parse(String properties) {
        return Arrays.stream(properties.split(","))
                .map(line -> line.split("="))
                .collect(toMap(pair -> pair[0], pair -> pair[1]));
    }
}
