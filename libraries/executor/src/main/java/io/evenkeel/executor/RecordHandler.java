package io.evenkeel.executor;

import io.evenkeel.internal.messaging.EmptyHeaders;
import io.evenkeel.internal.messaging.feeds.FeedRecords;
import io.evenkeel.internal.messaging.feeds.FetchedRecord;
import java.nio.ByteBuffer;
import java.util.Optional;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.serialization.Deserializer;
import org.jspecify.annotations.Nullable;

/**
 * Makes a handler for a feed's jobs that sees each record as a consumer would.
 *
 * <pre>{@code
 * RecordHandler.of("invoice", new StringDeserializer(), orders, record -> invoice(record.value()))
 * }</pre>
 *
 * <p>As in a consumer, a key or value that is null stays null, and one that is empty is deserialised. The caller
 * configures and closes the deserialisers. Each is called by one thread at a time; the body by many at once.
 *
 * <p>A record that cannot be deserialised is given up at once. If the cause is an outage, such as a schema registry's,
 * only the attempt fails.
 */
public final class RecordHandler {
    /** Throwing fails the attempt. */
    @FunctionalInterface
    public interface Body<K, V> {
        /** Returns the reply, which may be empty, or null for none. */
        byte @Nullable [] handle(ConsumerRecord<K, V> record) throws Exception;
    }

    /** A body that also sees its attempt, and can {@linkplain Completion#rejected reject} a record. */
    @FunctionalInterface
    public interface AttemptBody<K, V> {
        Completion handle(ConsumerRecord<K, V> record, Attempt attempt) throws Exception;
    }

    private RecordHandler() {}

    public static <K, V> JobHandler of(String type, Deserializer<K> keys, Deserializer<V> values, Body<K, V> body) {
        return of(type, keys, values, (record, attempt) -> {
            byte[] reply = body.handle(record);
            return reply == null
                    ? Completion.succeeded()
                    : Completion.succeeded().withReply(reply);
        });
    }

    public static <K, V> JobHandler of(
            String type, Deserializer<K> keys, Deserializer<V> values, AttemptBody<K, V> body) {
        return JobHandler.of(type, attempt -> {
            ConsumerRecord<byte[], byte[]> raw = attempt instanceof FetchedRecord fetched
                    ? fetched.source()
                    : attempt.job().getRecord().map(FeedRecords::sourceOf).orElse(null);
            if (raw == null) {
                return Completion.rejected("its handler takes the records of a feed, and it has none");
            }
            Headers headers = EmptyHeaders.create();
            for (Header header : raw.headers()) {
                headers.add(
                        header.key(),
                        header.value() == null ? null : header.value().clone());
            }
            K key;
            V value;
            String part = "key";
            try {
                key = read(keys, raw.topic(), headers, raw.key());
                part = "value";
                value = read(values, raw.topic(), headers, raw.value());
            } catch (RuntimeException e) {
                return unreadable(part, e);
            }
            return body.handle(
                    new ConsumerRecord<>(
                            raw.topic(),
                            raw.partition(),
                            raw.offset(),
                            raw.timestamp(),
                            raw.timestampType(),
                            raw.serializedKeySize(),
                            raw.serializedValueSize(),
                            key,
                            value,
                            headers,
                            Optional.empty()),
                    attempt);
        });
    }

    private static <T> @Nullable T read(
            Deserializer<T> deserializer, String topic, Headers headers, byte @Nullable [] bytes)
            throws InterruptedException {
        if (bytes == null) {
            return null;
        }
        // The deserialiser is its own lock, since several handlers may share it.
        synchronized (deserializer) {
            if (Thread.interrupted()) {
                throw new InterruptedException();
            }
            return deserializer.deserialize(topic, headers, ByteBuffer.wrap(bytes.clone()));
        }
    }

    /**
     * The completion for a record that cannot be deserialised. The reason begins with the exception's class, as when a
     * handler throws, so that the dead letter can name the class.
     */
    private static Completion unreadable(String part, RuntimeException e) {
        String reason = "%s: its %s cannot be read%s%s"
                .formatted(
                        e.getClass().getName(),
                        part,
                        e.getMessage() == null ? "" : ": " + e.getMessage(),
                        e.getCause() == null ? "" : " (" + e.getCause() + ")");
        return Outages.explain(e) ? Completion.failed(reason) : Completion.rejected(reason);
    }
}
