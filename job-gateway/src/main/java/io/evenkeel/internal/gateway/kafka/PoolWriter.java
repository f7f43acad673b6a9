package io.evenkeel.internal.gateway.kafka;

import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.schemas.Request;
import io.evenkeel.internal.schemas.RequestKind;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Future;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.KafkaException;

/**
 * Writes jobs and requests to the pool's topics, from which the active gateway reads them. A standby can use it too.
 * Thread-safe.
 */
public final class PoolWriter {
    private static final Duration WRITE_TIMEOUT = Duration.ofSeconds(10);

    private final Connection connection;
    private final PoolView view;

    PoolWriter(Connection connection, PoolView view) {
        this.connection = connection;
        this.view = view;
    }

    /** Returns the request's offset once Kafka has it. */
    public long request(RequestKind kind, String subject) {
        return request(new Request(kind, subject, null, 0L, null, null, null));
    }

    long request(Request request) {
        return write(List.of(connection
                        .codecs()
                        .record(Topic.REQUESTS, request.getKind().name(), request)))
                .get(0)
                .offset();
    }

    /**
     * Returns once Kafka has stored all the records durably. After an {@link UnavailableException}, any of them may or
     * may not have been written.
     */
    public List<RecordMetadata> write(List<ProducerRecord<byte[], byte[]>> records) {
        Producer<byte[], byte[]> producer = view.link().producer();
        long deadline = Monotonic.now() + WRITE_TIMEOUT.toMillis();
        try {
            List<Future<RecordMetadata>> sent = new ArrayList<>();
            for (ProducerRecord<byte[], byte[]> record : records) {
                if (Monotonic.now() >= deadline) {
                    throw new UnavailableException(view.whyDisconnected());
                }
                sent.add(producer.send(record));
            }
            List<RecordMetadata> written = new ArrayList<>();
            for (Future<RecordMetadata> future : sent) {
                written.add(Connection.await(future, Duration.ofMillis(deadline - Monotonic.now())));
            }
            return written;
        } catch (KafkaException e) {
            throw new UnavailableException(connection.describe(e));
        } catch (IllegalStateException sessionEnded) {
            throw new UnavailableException(view.whyDisconnected());
        }
    }
}
