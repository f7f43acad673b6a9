package io.evenkeel.it;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.internal.embedded.EmbeddedBroker;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.soak.TopicDump;
import io.evenkeel.messaging.Pool;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.utils.internals.AppInfoParser;
import org.testcontainers.DockerClientFactory;
import org.testcontainers.kafka.KafkaContainer;

/**
 * The broker that tests share, each in a pool of its own. {@code -Dkafka} or {@code TEST_KAFKA} names it, as
 * {@code host:port} or {@code embedded}. Otherwise it is a container if a Docker engine answers, and the embedded
 * broker if none does. Tests that kill or reconfigure a broker start their own.
 */
final class TestKafka {
    /** Of the same release as the clients and the embedded broker. */
    private static final String IMAGE = "apache/kafka:" + AppInfoParser.getVersion();

    private static final String SERVERS =
            start(System.getProperty("kafka", System.getenv().getOrDefault("TEST_KAFKA", "")));

    private TestKafka() {}

    static Pool newPool() {
        return Pool.at(SERVERS).named("test-" + UUID.randomUUID());
    }

    /** Every committed record that the topic holds now. */
    static <T extends SpecificRecord> List<T> values(Pool pool, Topic<T> topic) {
        return TopicDump.values(new Connection(pool), topic);
    }

    /** Their values, as they are on the wire. */
    static List<byte[]> bytes(Pool pool, Topic<?> topic) {
        return TopicDump.records(new Connection(pool), topic).stream()
                .map(ConsumerRecord::value)
                .filter(Objects::nonNull)
                .toList();
    }

    /** Writes as a producer in any other language would. */
    static void send(Pool pool, Topic<?> topic, String... values) {
        Arrays.stream(values).forEach(value -> send(pool, new ProducerRecord<>(topic.in(pool), value.getBytes(UTF_8))));
    }

    static void send(Pool pool, ProducerRecord<byte[], byte[]> record) {
        try (Producer<byte[], byte[]> producer = new Connection(pool).producer()) {
            Connection.await(producer.send(record));
        }
    }

    private static String start(String choice) {
        if (!choice.isEmpty() && !choice.equals("embedded")) {
            return choice;
        }
        if (choice.isEmpty() && DockerClientFactory.instance().isDockerAvailable()) {
            KafkaContainer container = new KafkaContainer(IMAGE);
            container.start();
            return container.getBootstrapServers();
        }
        // With Kafka's own minimum, as in a container, a gateway's default election timeout is 6 s instead of 2.5 s.
        // A crowded machine can stall this JVM, and so the broker, for longer than 2.5 s.
        EmbeddedBroker broker = EmbeddedBroker.start(0, null, Map.of("group.min.session.timeout.ms", "6000"));
        Runtime.getRuntime().addShutdownHook(new Thread(broker::close));
        return broker.bootstrapServers();
    }
}
