package io.evenkeel.internal.consumer;

import io.evenkeel.internal.messaging.EmptyHeaders;
import io.evenkeel.internal.messaging.NextOffsets;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.kafka.clients.consumer.ConsumerInterceptor;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.RecordDeserializationException;
import org.apache.kafka.common.errors.RecordDeserializationException.DeserializationExceptionOrigin;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.serialization.Deserializer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs the application's deserializers and interceptors, on the application's thread and without the host's lock. */
final class Decoder<K, V> implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Decoder.class);

    private final Deserializer<K> keys;
    private final Deserializer<V> values;
    private final List<ConsumerInterceptor<K, V>> interceptors;

    Decoder(Deserializer<K> keys, Deserializer<V> values, List<ConsumerInterceptor<K, V>> interceptors) {
        this.keys = keys;
        this.values = values;
        this.interceptors = interceptors;
    }

    /**
     * Like Kafka's consumer, it returns the records before one that cannot be read, and throws only if there are none.
     *
     * @param giveBack is told each partition's first record that is not returned
     */
    ConsumerRecords<K, V> decode(
            Collection<List<ConsumerRecord<byte[], byte[]>>> partitions, Consumer<ConsumerRecord<?, ?>> giveBack) {
        Map<TopicPartition, List<ConsumerRecord<K, V>>> decoded = new LinkedHashMap<>();
        int count = 0;
        try {
            for (List<ConsumerRecord<byte[], byte[]>> records : partitions) {
                List<ConsumerRecord<K, V>> own = new ArrayList<>(records.size());
                for (ConsumerRecord<byte[], byte[]> record : records) {
                    own.add(decode(record));
                    count++;
                    if (own.size() == 1) {
                        decoded.put(partitionOf(record), own);
                    }
                }
            }
        } catch (RecordDeserializationException e) {
            giveBackAfter(count, partitions, giveBack);
            if (count == 0) {
                throw e;
            }
        } catch (Error e) {
            giveBackAfter(0, partitions, giveBack);
            throw e;
        }
        return intercept(recordsOf(decoded));
    }

    boolean hasInterceptors() {
        return !interceptors.isEmpty();
    }

    void onCommit(Map<TopicPartition, OffsetAndMetadata> offsets) {
        interceptors.forEach(interceptor -> tolerate(interceptor, () -> interceptor.onCommit(offsets)));
    }

    @Override
    public void close() {
        interceptors.forEach(interceptor -> tolerate(interceptor, interceptor::close));
        List.of(keys, values).forEach(deserializer -> tolerate(deserializer, deserializer::close));
    }

    private static void giveBackAfter(
            int returned,
            Collection<List<ConsumerRecord<byte[], byte[]>>> partitions,
            Consumer<ConsumerRecord<?, ?>> giveBack) {
        int left = returned;
        for (List<ConsumerRecord<byte[], byte[]>> records : partitions) {
            if (left < records.size()) {
                giveBack.accept(records.get(left));
            }
            left = Math.max(0, left - records.size());
        }
    }

    /** A record may be delivered again, so the application gets headers of its own to change. */
    private ConsumerRecord<K, V> decode(ConsumerRecord<byte[], byte[]> record) {
        Headers headers = EmptyHeaders.create();
        record.headers().forEach(headers::add);
        return new ConsumerRecord<>(
                record.topic(),
                record.partition(),
                record.offset(),
                record.timestamp(),
                record.timestampType(),
                record.serializedKeySize(),
                record.serializedValueSize(),
                read(keys, DeserializationExceptionOrigin.KEY, record.key(), record, headers),
                read(values, DeserializationExceptionOrigin.VALUE, record.value(), record, headers),
                headers,
                record.leaderEpoch());
    }

    private static <T> @Nullable T read(
            Deserializer<T> deserializer,
            DeserializationExceptionOrigin part,
            byte @Nullable [] bytes,
            ConsumerRecord<byte[], byte[]> record,
            Headers headers) {
        try {
            return bytes == null ? null : deserializer.deserialize(record.topic(), headers, ByteBuffer.wrap(bytes));
        } catch (RuntimeException e) {
            throw new RecordDeserializationException(
                    part,
                    partitionOf(record),
                    record.offset(),
                    record.timestamp(),
                    record.timestampType(),
                    wrap(record.key()),
                    wrap(record.value()),
                    headers,
                    "The %s of the record at offset %d of %s cannot be deserialized. Seek past it to go on"
                            .formatted(part.name().toLowerCase(Locale.ROOT), record.offset(), partitionOf(record)),
                    e);
        }
    }

    @SuppressWarnings({"deprecation", "removal"}) // The 3.9 client has no other constructor.
    private ConsumerRecords<K, V> recordsOf(Map<TopicPartition, List<ConsumerRecord<K, V>>> decoded) {
        if (!NextOffsets.ARE_IN_RECORDS) {
            return new ConsumerRecords<>(decoded);
        }
        Map<TopicPartition, OffsetAndMetadata> next = new HashMap<>();
        decoded.forEach((partition, records) -> {
            ConsumerRecord<K, V> last = records.get(records.size() - 1);
            next.put(partition, new OffsetAndMetadata(last.offset() + 1, last.leaderEpoch(), ""));
        });
        return new ConsumerRecords<>(decoded, next);
    }

    private ConsumerRecords<K, V> intercept(ConsumerRecords<K, V> records) {
        ConsumerRecords<K, V> result = records;
        for (ConsumerInterceptor<K, V> interceptor : interceptors) {
            try {
                result = interceptor.onConsume(result);
            } catch (RuntimeException e) {
                warn(interceptor, e);
            }
        }
        return result;
    }

    private static void tolerate(Object plugIn, Runnable call) {
        try {
            call.run();
        } catch (RuntimeException e) {
            warn(plugIn, e);
        }
    }

    private static void warn(Object plugIn, RuntimeException failure) {
        LOG.warn("{} has failed; the consumer goes on", plugIn.getClass().getName(), failure);
    }

    private static @Nullable ByteBuffer wrap(byte @Nullable [] bytes) {
        return bytes == null ? null : ByteBuffer.wrap(bytes);
    }

    private static TopicPartition partitionOf(ConsumerRecord<?, ?> record) {
        return new TopicPartition(record.topic(), record.partition());
    }
}
