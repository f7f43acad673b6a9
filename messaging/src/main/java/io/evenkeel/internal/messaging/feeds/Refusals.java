package io.evenkeel.internal.messaging.feeds;

import static java.util.Objects.requireNonNullElse;

import io.evenkeel.internal.messaging.Connection;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Future;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.InvalidRecordException;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.InvalidTimestampException;
import org.apache.kafka.common.errors.RecordBatchTooLargeException;
import org.apache.kafka.common.errors.RecordTooLargeException;
import org.apache.kafka.common.errors.TopicAuthorizationException;

/** Sends the records of a transaction, and finds out which of them the brokers will never take. */
public final class Refusals {
    private Refusals() {}

    /**
     * Returns why each refused record was, by its place in the list; the transaction must then be aborted. Nothing is
     * returned once the brokers have them all. Any other failure is thrown.
     */
    public static Map<Integer, String> send(Producer<byte[], byte[]> producer, List<ProducerRecord<byte[], byte[]>> records) {
        List<Future<RecordMetadata>> sent = new ArrayList<>(records.size());
        KafkaException failure = null;
        try {
            records.forEach(record -> sent.add(producer.send(record)));
        } catch (KafkaException e) {
            failure = e;
        }
        producer.flush();
        Map<Integer, String> refused = new TreeMap<>();
        for (int index = 0; index < sent.size(); index++) {
            try {
                Connection.await(sent.get(index));
            } catch (KafkaException e) {
                failure = requireNonNullElse(failure, e);
                if (isFinal(e, records.get(index).topic())) {
                    refused.put(index, "Kafka refuses it: " + e.getMessage());
                }
            }
        }
        if (failure != null && refused.isEmpty()) {
            throw failure;
        }
        return refused;
    }

    /** Whether sending the same record again would get the same answer. */
    private static boolean isFinal(KafkaException failure, String topic) {
        return failure instanceof InvalidRecordException
                || failure instanceof InvalidTimestampException
                || failure instanceof RecordTooLargeException
                || failure instanceof RecordBatchTooLargeException
                || (failure instanceof TopicAuthorizationException denied
                        && denied.unauthorizedTopics().contains(topic));
    }
}
