package io.evenkeel.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.awaitility.Awaitility.await;

import io.evenkeel.internal.cli.broker.EmbeddedBroker;
import io.evenkeel.internal.messaging.Clients;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.messaging.Pool;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;

/** The broker that tests share, each in a pool of its own. Tests that stop or kill a broker start their own. */
final class TestKafka {
    private static final EmbeddedBroker BROKER = EmbeddedBroker.temporary();

    static {
        Runtime.getRuntime().addShutdownHook(new Thread(BROKER::close));
    }

    private TestKafka() {}

    static Pool newPool() {
        return Pool.at(BROKER.bootstrapServers()).named("test-" + UUID.randomUUID());
    }

    /** Every committed record that the topic holds now. */
    static List<ConsumerRecord<byte[], byte[]>> records(Pool pool, Topic<?> topic) {
        Connection connection = new Connection(pool);
        try (Clients clients = new Clients()) {
            KafkaConsumer<byte[], byte[]> consumer = clients.own(connection.consumer());
            List<TopicPartition> partitions = connection.partitions(consumer, topic);
            consumer.assign(partitions);
            Map<TopicPartition, Long> ends = consumer.endOffsets(partitions);
            List<ConsumerRecord<byte[], byte[]>> records = new ArrayList<>();
            await().atMost(Processes.PATIENCE)
                    .pollInSameThread()
                    .pollInterval(Duration.ofMillis(1))
                    .until(() -> {
                        consumer.poll(Duration.ofMillis(50)).forEach(records::add);
                        return partitions.stream()
                                .allMatch(partition -> consumer.position(partition) >= ends.get(partition));
                    });
            return records;
        }
    }

    static <T extends SpecificRecord> List<T> values(Pool pool, Topic<T> topic) {
        Connection connection = new Connection(pool);
        return records(pool, topic).stream()
                .map(record -> connection.read(topic, record).orElseThrow())
                .toList();
    }

    /** Writes as a producer in any other language would. */
    static void send(Pool pool, Topic<?> topic, String... values) {
        try (Producer<byte[], byte[]> producer = new Connection(pool).producer()) {
            Arrays.stream(values)
                    .map(value -> producer.send(new ProducerRecord<>(topic.in(pool), value.getBytes(UTF_8))))
                    .toList()
                    .forEach(Connection::await);
        }
    }
}
