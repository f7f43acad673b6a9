package io.evenkeel.internal.consumer;

import org.apache.kafka.common.serialization.Deserializer;

/**
 * The deserializer of the inherited consumer, which reads no records. Every way of closing that consumer closes its
 * deserializers. So this hears of {@code close(CloseOptions)}, which cannot be overridden in a class that is to load on
 * Kafka's 3.9 client.
 */
public final class CloseHook<T> implements Deserializer<T> {
    private Runnable action = () -> {};

    public void onClose(Runnable next) {
        action = next;
    }

    @Override
    public T deserialize(String topic, byte[] data) {
        throw new IllegalStateException("the inherited consumer reads no records");
    }

    @Override
    public void close() {
        action.run();
    }
}
