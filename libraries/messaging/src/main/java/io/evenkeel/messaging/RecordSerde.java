package io.evenkeel.messaging;

import io.evenkeel.internal.encoding.Codec;
import io.evenkeel.internal.messaging.Codecs;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.schemas.UnreadableRecordException;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.common.errors.SerializationException;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.serialization.Deserializer;
import org.apache.kafka.common.serialization.Serde;
import org.apache.kafka.common.serialization.Serializer;
import org.jspecify.annotations.Nullable;

/**
 * Evenkeel's records for a Kafka producer, consumer or stream of your own. Thread-safe.
 *
 * <pre>{@code
 * new KafkaProducer<>(config, new StringSerializer(), RecordSerde.of(pool, Job.class).serializer());
 * }</pre>
 */
public final class RecordSerde<T extends SpecificRecord> implements Serde<T> {
    private final Codec<T> codec;

    private RecordSerde(Codec<T> codec) {
        this.codec = codec;
    }

    /** For one of the records in {@code io.evenkeel.schemas} that a topic carries, encoded as this pool encodes it. */
    public static <T extends SpecificRecord> RecordSerde<T> of(Pool pool, Class<T> type) {
        return new RecordSerde<>(new Codecs(pool).codec(Topic.carrying(type)));
    }

    @Override
    public Serializer<T> serializer() {
        return new Serializer<>() {
            @Override
            public byte @Nullable [] serialize(String topic, Headers headers, @Nullable T record) {
                return record == null ? null : codec.encode(record, headers);
            }

            @Override
            public byte @Nullable [] serialize(String topic, @Nullable T record) {
                return record == null ? null : codec.encode(record);
            }
        };
    }

    @Override
    public Deserializer<T> deserializer() {
        return new Deserializer<>() {
            @Override
            public @Nullable T deserialize(String topic, Headers headers, byte @Nullable [] bytes) {
                return deserialize(topic, Codec.framed(headers, bytes));
            }

            @Override
            public @Nullable T deserialize(String topic, byte @Nullable [] bytes) {
                try {
                    return bytes == null ? null : codec.decode(bytes);
                } catch (UnreadableRecordException e) {
                    throw new SerializationException(e.getMessage(), e);
                }
            }
        };
    }
}
