package io.evenkeel.internal.messaging;

import java.util.concurrent.atomic.AtomicReference;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaException;
import org.jspecify.annotations.Nullable;

/** Sends without waiting, and remembers the first failure so that the session can end on it. */
public final class Sender {
    private final Producer<byte[], byte[]> producer;
    private final AtomicReference<@Nullable Exception> failure = new AtomicReference<>();

    public Sender(Producer<byte[], byte[]> producer) {
        this.producer = producer;
    }

    /** After a failure this drops the record, for each further send could block until it timed out. */
    @SuppressWarnings("FutureReturnValueIgnored") // The callback has the outcome.
    public void send(ProducerRecord<byte[], byte[]> record) {
        if (failure.get() == null) {
            producer.send(record, (metadata, exception) -> failure.compareAndSet(null, exception));
        }
    }

    public void throwIfBroken() {
        Exception cause = failure.get();
        if (cause != null) {
            throw new KafkaException(cause);
        }
    }
}
