package io.evenkeel.internal.messaging.feeds;

import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentSkipListMap;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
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
     * Sends the records and waits for the brokers. Returns the reason for each refused record, by its index in the
     * list; the transaction must then be aborted. The map is empty if the brokers took every record. Any other failure
     * is thrown.
     */
    @SuppressWarnings("FutureReturnValueIgnored") // The callback has the outcome.
    public static Map<Integer, String> send(
            Producer<byte[], byte[]> producer, List<ProducerRecord<byte[], byte[]>> records) {
        Map<Integer, KafkaException> failures = new ConcurrentSkipListMap<>();
        try {
            for (int index = 0; index < records.size(); index++) {
                int place = index;
                producer.send(records.get(index), (written, failure) -> {
                    if (failure != null) {
                        failures.put(
                                place, failure instanceof KafkaException known ? known : new KafkaException(failure));
                    }
                });
            }
        } catch (KafkaException e) {
            // The transaction has failed already, on one of the records before.
            failures.put(records.size(), e);
        }
        producer.flush();
        Map<Integer, String> refused = new TreeMap<>();
        failures.forEach((index, failure) -> {
            if (index < records.size() && isFinal(failure, records.get(index).topic())) {
                refused.put(index, "Kafka refuses it: " + failure.getMessage());
            }
        });
        if (refused.isEmpty() && !failures.isEmpty()) {
            throw failures.values().iterator().next();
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
