package io.evenkeel.internal.messaging;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.Producer;

/** The Kafka clients of one session, closed together and without waiting long for a broker that may be gone. */
public final class Clients implements AutoCloseable {
    private static final Duration CLOSE_TIMEOUT = Duration.ofSeconds(1);

    private final Deque<Runnable> closers = new ArrayDeque<>();

    public Admin own(Admin admin) {
        closers.push(() -> admin.close(Duration.ZERO));
        return admin;
    }

    public Producer<byte[], byte[]> own(Producer<byte[], byte[]> producer) {
        closers.push(() -> producer.close(CLOSE_TIMEOUT));
        return producer;
    }

    public KafkaConsumer<byte[], byte[]> own(KafkaConsumer<byte[], byte[]> consumer) {
        closers.push(() -> close(consumer));
        return consumer;
    }

    /** Closes a consumer with a short timeout. A static member stays in its group. */
    @SuppressWarnings("deprecation") // Its successor is not in Kafka's 3.9 client.
    public static void close(KafkaConsumer<?, ?> consumer) {
        consumer.close(CLOSE_TIMEOUT);
    }

    @Override
    public void close() {
        Runnable next = closers.poll();
        if (next != null) {
            try {
                next.run();
            } finally {
                close();
            }
        }
    }
}
