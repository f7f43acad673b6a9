package io.evenkeel.internal.messaging.feeds;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.codahale.metrics.Counter;
import io.evenkeel.internal.encoding.Codec;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.jobs.feeds.Delivery;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.EmptyHeaders;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.DeadLetter;
import io.evenkeel.schemas.FeedHeader;
import io.evenkeel.schemas.FeedRecord;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.record.TimestampType;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Converts a feed's Kafka records to {@link FeedRecord}s, and builds the Kafka records for replies and dead letters.
 */
public final class FeedRecords {
    private static final Logger LOG = LoggerFactory.getLogger(FeedRecords.class);
    private static final String JOB_HEADER = "evenkeel.job";
    /** The prefix of a dead letter's headers. The names are Spring Kafka's, which other tools read too. */
    private static final String DEAD_LETTER = "kafka_dlt-";

    /** The reason of an attempt that threw begins with the exception's class. */
    private static final Pattern THROWN = Pattern.compile("[a-z][\\w.]*\\.[A-Z][\\w$]*(?=[:;] |$)");
    /** The bytes that a record on the pool's dead-letter topic needs in addition to the original record. */
    private static final int LETTER_BYTES = 8 << 10;

    private static final int MAX_LETTER_KEY_BYTES = 16 << 10;

    private final Connection connection;
    private final Outlets outlets;
    private final Counter diverted;

    private final String group;

    /** {@code group} is the consumer group that dead letters name. */
    public FeedRecords(Connection connection, Outlets outlets, String group) {
        this.group = group;
        this.connection = connection;
        this.outlets = outlets;
        diverted = connection
                .metrics()
                .counter("evenkeel_feed_diverted_total", "Replies and dead letters that their topics could not take.");
    }

    public static FeedRecord of(ConsumerRecord<byte[], byte[]> source) {
        FeedRecord record = new FeedRecord();
        record.setTopic(source.topic());
        record.setPartition(source.partition());
        record.setOffset(source.offset());
        record.setTimestamp(source.timestamp());
        record.setAppendTime(source.timestampType() == TimestampType.LOG_APPEND_TIME);
        record.setKey(wrap(source.key()));
        record.setValue(wrap(source.value()));
        List<FeedHeader> headers = new ArrayList<>();
        for (Header header : source.headers()) {
            FeedHeader copy = new FeedHeader();
            copy.setName(header.key());
            copy.setValue(wrap(header.value()));
            headers.add(copy);
        }
        record.setHeaders(headers);
        return record;
    }

    /** The inverse of {@link #of}. The two records may share their bytes. */
    public static ConsumerRecord<byte[], byte[]> sourceOf(FeedRecord record) {
        Headers headers = EmptyHeaders.create();
        record.getHeaders().forEach(header -> headers.add(header.getName(), bytes(header.getValue())));
        return new ConsumerRecord<>(
                record.getTopic(),
                record.getPartition(),
                record.getOffset(),
                record.getTimestamp(),
                timestampTypeOf(record),
                record.getKey().map(ByteBuffer::remaining).orElse(ConsumerRecord.NULL_SIZE),
                record.getValue().map(ByteBuffer::remaining).orElse(ConsumerRecord.NULL_SIZE),
                bytes(record.getKey()),
                bytes(record.getValue()),
                headers,
                Optional.empty());
    }

    /**
     * Builds the reply to a record that succeeded, which is the usual case and needs no {@link Delivery}. Empty if the
     * topic cannot take the reply. It may block.
     */
    public Optional<ProducerRecord<byte[], byte[]>> forReply(
            String topic, String job, ConsumerRecord<byte[], byte[]> source, ByteBuffer value) {
        ProducerRecord<byte[], byte[]> out = reply(topic, job, source, value);
        return problemWith(out) == null ? Optional.of(out) : Optional.empty();
    }

    /**
     * Builds the record for the pool's dead-letter topic, for a delivery that goes to none of its feed's own topics.
     * Empty for a success. It never blocks.
     */
    public Optional<ProducerRecord<byte[], byte[]>> forPool(Delivery delivery) {
        return Optional.ofNullable(delivery.failure()).map(failure -> letter(delivery, failure));
    }

    /**
     * Builds the reply or dead letter for the feed's own topic. If that topic cannot take it, this builds a record for
     * the pool's dead-letter topic instead. It may block.
     *
     * @param refusal why a broker has refused it before, if one has
     * @param completing gives a partial delivery its whole record, if it can
     */
    public ProducerRecord<byte[], byte[]> forOutlet(
            Delivery given, @Nullable String refusal, UnaryOperator<Delivery> completing) {
        Delivery delivery = given.partial() && needsRecord(given, refusal != null) ? completing.apply(given) : given;
        ProducerRecord<byte[], byte[]> out = addressed(delivery);
        String problem = refusal == null ? problemWith(out) : refusal;
        if (problem == null && delivery.partial() && delivery.failure() != null) {
            problem = "the record is no longer in its topic";
        }
        if (problem == null) {
            return out;
        }
        String what = delivery.failure() == null ? "its reply" : delivery.failure() + "; its dead letter";
        return letter(delivery, what + " could not be written: " + problem);
    }

    /** Whether the delivery will be written as a dead letter, which needs the whole original record. It may block. */
    public boolean needsRecord(Delivery delivery, boolean refused) {
        return refused || delivery.failure() != null || problemWith(addressed(delivery)) != null;
    }

    /** Counts the delivery if it had to go elsewhere than to its own topic. */
    public void onWritten(Delivery delivery, ProducerRecord<byte[], byte[]> as) {
        if (!delivery.outlet().orElseThrow().equals(as.topic())) {
            diverted.inc();
            if (Long.bitCount(diverted.getCount()) == 1) {
                // The letter's reason may quote the record, and so stays out of the log.
                LOG.error(
                        "The record of job {} could not be written to {}; its letter in {} says why",
                        delivery.job(),
                        delivery.outlet().orElseThrow(),
                        as.topic());
            }
        }
    }

    private ProducerRecord<byte[], byte[]> addressed(Delivery delivery) {
        FeedRecord record = delivery.record();
        String topic = delivery.outlet().orElseThrow();
        String failure = delivery.failure();
        return failure == null
                ? reply(topic, delivery.job(), sourceOf(record), requireNonNull(delivery.reply()))
                : new ProducerRecord<>(
                        topic,
                        null,
                        null,
                        bytes(record.getKey()),
                        bytes(record.getValue()),
                        headers(delivery, record.getHeaders(), failure));
    }

    private @Nullable String problemWith(ProducerRecord<byte[], byte[]> out) {
        Outlets.Outlet outlet = outlets.of(out.topic());
        if (outlet.refusal().isPresent()) {
            return outlet.refusal().get();
        }
        if (size(out) > outlet.room()) {
            return "it is too large for " + out.topic();
        }
        if (out.key() == null && outlet.needsKeys()) {
            return out.topic() + " is compacted, and it has no key";
        }
        return out.partition() != null && out.partition() >= outlet.partitions()
                ? out.topic() + " lacks the partition that " + Delivery.REPLY_PARTITION_HEADER + " names"
                : null;
    }

    private static ProducerRecord<byte[], byte[]> reply(
            String topic, String job, ConsumerRecord<byte[], byte[]> source, ByteBuffer value) {
        Headers headers = EmptyHeaders.create().add(JOB_HEADER, job.getBytes(UTF_8));
        Integer partition = null;
        for (Header header : source.headers()) {
            if (header.key().equals(Delivery.CORRELATION_HEADER)) {
                headers.add(header);
            } else if (header.key().equals(Delivery.REPLY_PARTITION_HEADER)) {
                partition = header.value() == null ? null : partitionIn(header.value());
            }
        }
        return new ProducerRecord<>(topic, partition, null, source.key(), copyOf(value), headers);
    }

    /** A header that is not four bytes, or is negative, gives a partition that no topic has. */
    private static int partitionIn(byte[] value) {
        int partition = value.length == Integer.BYTES ? ByteBuffer.wrap(value).getInt() : -1;
        return partition < 0 ? Integer.MAX_VALUE : partition;
    }

    /**
     * Builds a record for the pool's dead-letter topic. The original record is wrapped in a {@link DeadLetter}, and
     * truncated if it does not fit.
     */
    private ProducerRecord<byte[], byte[]> letter(Delivery delivery, String reason) {
        FeedRecord record = delivery.record();
        int room = (int) outlets.knownRoom(Topic.DEAD_LETTERS) - LETTER_BYTES;
        boolean whole = JobRules.bytesOf(record) <= room;
        DeadLetter letter = DeadLetter.newBuilder()
                .setTopic(record.getTopic())
                .setPartition(record.getPartition())
                .setOffset(record.getOffset())
                .setKey(head(record.getKey(), whole ? room : MAX_LETTER_KEY_BYTES))
                .setValue(head(record.getValue(), whole ? room : room - MAX_LETTER_KEY_BYTES))
                .setTruncated(!whole || delivery.partial())
                .setReason(reason)
                .build();
        ProducerRecord<byte[], byte[]> out = connection.codecs().record(record.getTopic(), letter);
        // A header that describes the record's value would be taken to describe the letter.
        List<FeedHeader> kept = record.getHeaders().stream()
                .filter(header -> whole
                        && !List.of(Codec.SCHEMA_ID_HEADER, Codec.ADDITIONS_HEADER)
                                .contains(header.getName()))
                .toList();
        headers(delivery, kept, reason).forEach(out.headers()::add);
        return out;
    }

    private Headers headers(Delivery delivery, List<FeedHeader> own, String reason) {
        FeedRecord record = delivery.record();
        Headers headers = EmptyHeaders.create();
        // A dead letter that was written back to its topic still has the headers of its last failure.
        own.stream()
                .filter(header -> !header.getName().startsWith(DEAD_LETTER)
                        && !header.getName().equals(JOB_HEADER))
                .forEach(header -> headers.add(header.getName(), bytes(header.getValue())));
        Matcher thrown = THROWN.matcher(reason);
        if (thrown.lookingAt()) {
            headers.add(DEAD_LETTER + "exception-fqcn", thrown.group().getBytes(UTF_8));
        }
        return headers.add(DEAD_LETTER + "original-topic", record.getTopic().getBytes(UTF_8))
                .add(
                        DEAD_LETTER + "original-partition",
                        ByteBuffer.allocate(Integer.BYTES)
                                .putInt(record.getPartition())
                                .array())
                .add(
                        DEAD_LETTER + "original-offset",
                        ByteBuffer.allocate(Long.BYTES)
                                .putLong(record.getOffset())
                                .array())
                .add(
                        DEAD_LETTER + "original-timestamp",
                        ByteBuffer.allocate(Long.BYTES)
                                .putLong(record.getTimestamp())
                                .array())
                .add(
                        DEAD_LETTER + "original-timestamp-type",
                        timestampTypeOf(record).toString().getBytes(UTF_8))
                .add(DEAD_LETTER + "original-consumer-group", group.getBytes(UTF_8))
                .add(DEAD_LETTER + "exception-message", reason.getBytes(UTF_8))
                .add(JOB_HEADER, delivery.job().getBytes(UTF_8));
    }

    private static long size(ProducerRecord<byte[], byte[]> record) {
        long size = length(record.key()) + length(record.value());
        for (Header header : record.headers()) {
            size += Text.utf8Length(header.key()) + length(header.value());
        }
        return size;
    }

    private static long length(byte @Nullable [] bytes) {
        return 8L + (bytes == null ? 0 : bytes.length);
    }

    private static @Nullable ByteBuffer head(Optional<ByteBuffer> bytes, int limit) {
        return bytes.map(all -> all.slice(all.position(), Math.max(0, Math.min(all.remaining(), limit))))
                .orElse(null);
    }

    private static @Nullable ByteBuffer wrap(byte @Nullable [] bytes) {
        return bytes == null ? null : ByteBuffer.wrap(bytes);
    }

    private static TimestampType timestampTypeOf(FeedRecord record) {
        return record.getAppendTime() ? TimestampType.LOG_APPEND_TIME : TimestampType.CREATE_TIME;
    }

    private static byte @Nullable [] bytes(Optional<ByteBuffer> buffer) {
        return buffer.map(FeedRecords::arrayOf).orElse(null);
    }

    /** Returns the buffer's bytes. It copies them only if the buffer does not cover the whole of its array. */
    private static byte[] arrayOf(ByteBuffer buffer) {
        return buffer.hasArray() && buffer.arrayOffset() == 0 && buffer.array().length == buffer.remaining()
                ? buffer.array()
                : copyOf(buffer);
    }

    private static byte[] copyOf(ByteBuffer buffer) {
        byte[] bytes = new byte[buffer.remaining()];
        buffer.duplicate().get(bytes);
        return bytes;
    }
}
