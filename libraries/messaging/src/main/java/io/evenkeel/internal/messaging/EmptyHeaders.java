package io.evenkeel.internal.messaging;

import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.header.Headers;

/** Kafka's own class of headers is not public, but a record will make one. */
public final class EmptyHeaders {
    private EmptyHeaders() {}

    public static Headers create() {
        return new ProducerRecord<>("", "").headers();
    }
}
