package io.evenkeel.internal.consumer;

import org.apache.kafka.common.serialization.Deserializer;

/**
 * Runs an action when the inherited {@code KafkaConsumer} is closed. The hook poses as that consumer's deserializer,
 * because every {@code close} method closes the deserializers. This is how {@code close(CloseOptions)} is noticed,
 * which cannot be overridden in a class that must also load on Kafka's 3.9 client.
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
