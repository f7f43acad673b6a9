package io.evenkeel.internal.soak;

import io.evenkeel.internal.messaging.Clients;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.messaging.EvenkeelException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;

/** Reads a whole topic, for audits. */
public final class TopicDump {
    private TopicDump() {}

    /** Every readable record that is committed now. */
    public static <T extends SpecificRecord> List<T> values(Connection connection, Topic<T> topic) {
        return records(connection, topic).stream()
                .flatMap(record -> connection.codecs().read(topic, record).stream())
                .toList();
    }

    public static List<ConsumerRecord<byte[], byte[]>> records(Connection connection, Topic<?> topic) {
        return records(connection, topic.in(connection.pool()));
    }

    public static List<ConsumerRecord<byte[], byte[]>> records(Connection connection, String topic) {
        try (Clients clients = new Clients()) {
            KafkaConsumer<byte[], byte[]> consumer = clients.own(connection.consumer());
            List<TopicPartition> partitions = connection.partitions(consumer, topic);
            consumer.assign(partitions);
            Map<TopicPartition, Long> ends = consumer.endOffsets(partitions);
            List<ConsumerRecord<byte[], byte[]>> records = new ArrayList<>();
            boolean complete = Monotonic.waitUntil(
                    () -> {
                        consumer.poll(Duration.ofMillis(50)).forEach(records::add);
                        return ends.entrySet().stream()
                                .allMatch(end -> consumer.position(end.getKey()) >= end.getValue());
                    },
                    ChildProcess.PATIENCE);
            if (!complete) {
                throw new EvenkeelException("could not read all of " + topic);
            }
            return records;
        }
    }
}
