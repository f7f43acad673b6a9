package io.evenkeel.internal.gateway.input;

import io.evenkeel.internal.messaging.Codecs;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.DeadLetter;
import java.nio.ByteBuffer;
import java.util.Optional;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * A record from one of the active gateway's input topics, before it is decoded.
 *
 * @param framed the value, prefixed with any schema id or additions from the headers; see {@code Codec.framed}
 */
@SuppressWarnings("ArrayRecordComponent") // Kafka's own bytes, passed on untouched.
public record RawRecord(
        String topic,
        int partition,
        long offset,
        int leaderEpoch,
        long timestamp,
        byte @Nullable [] key,
        byte @Nullable [] value,
        byte @Nullable [] framed) {
    /** With these limits a dead letter stays within Kafka's default limit on a record. */
    private static final int MAX_KEY_BYTES = 16 << 10;

    private static final int MAX_VALUE_BYTES = 900 << 10;
    private static final int MAX_REASON_BYTES = 4 << 10;

    /** The value, or nothing if it cannot be read, in which case it is counted and skipped. */
    <T extends SpecificRecord> Optional<T> read(Topic<T> source, Codecs codecs) {
        return codecs.read(source, partition, offset, framed);
    }

    /** Makes a dead letter of this record, with the reason. A long key, value or reason is truncated. */
    DeadLetter asDeadLetter(String reason) {
        return DeadLetter.newBuilder()
                .setTopic(topic)
                .setPartition(partition)
                .setOffset(offset)
                .setKey(head(key, MAX_KEY_BYTES))
                .setValue(head(value, MAX_VALUE_BYTES))
                .setTruncated(length(key) > MAX_KEY_BYTES || length(value) > MAX_VALUE_BYTES)
                .setReason(Text.head(reason, MAX_REASON_BYTES))
                .build();
    }

    private static @Nullable ByteBuffer head(byte @Nullable [] bytes, int limit) {
        return bytes == null ? null : ByteBuffer.wrap(bytes, 0, Math.min(bytes.length, limit));
    }

    private static int length(byte @Nullable [] bytes) {
        return bytes == null ? 0 : bytes.length;
    }
}
