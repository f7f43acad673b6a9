package io.evenkeel.it;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.internal.cli.broker.EmbeddedBroker;
import io.evenkeel.internal.cli.proof.TopicDump;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.messaging.Pool;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;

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
    static <T extends SpecificRecord> List<T> values(Pool pool, Topic<T> topic) {
        return TopicDump.values(new Connection(pool), topic);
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
