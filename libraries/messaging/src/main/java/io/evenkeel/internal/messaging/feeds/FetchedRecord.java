package io.evenkeel.internal.messaging.feeds;

import org.apache.kafka.clients.consumer.ConsumerRecord;

/** An attempt that has its record as Kafka's consumer returned it, so that a handler need not go through its job. */
public interface FetchedRecord {
    /** Later attempts and the dead letter use the same bytes, so they must not be changed. */
    ConsumerRecord<byte[], byte[]> source();
}
