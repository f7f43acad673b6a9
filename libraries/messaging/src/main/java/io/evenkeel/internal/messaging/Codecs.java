package io.evenkeel.internal.messaging;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.codahale.metrics.Counter;
import io.evenkeel.internal.encoding.Codec;
import io.evenkeel.internal.metrics.Metrics;
import io.evenkeel.internal.registry.RegistryClient;
import io.evenkeel.internal.registry.RegistryHttp;
import io.evenkeel.internal.registry.SchemaRefusedException;
import io.evenkeel.internal.schemas.UnreadableRecordException;
import io.evenkeel.messaging.EvenkeelException;
import io.evenkeel.messaging.Pool;
import io.evenkeel.messaging.SchemaRegistry;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.header.Headers;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Writes and reads the records of one pool's topics, and counts them. Thread-safe. */
public final class Codecs {
    private static final Logger LOG = LoggerFactory.getLogger(Codecs.class);

    private final Pool pool;
    private final Metrics metrics;
    private final Optional<RegistryClient> registry;
    private final Map<String, Channel<?>> channels = new ConcurrentHashMap<>();

    /** For a reader or writer whose counts nobody looks at. */
    public Codecs(Pool pool) {
        this(pool, new Metrics(pool.name()));
    }

    Codecs(Pool pool, Metrics metrics) {
        this.pool = pool;
        this.metrics = metrics;
        registry = pool.schemaRegistry()
                .map(settings -> new RegistryClient(
                        new RegistryHttp(settings.url(), settings::headers, settings.tls()),
                        settings.mode() == SchemaRegistry.Mode.REGISTER));
    }

    /**
     * Learns the id of every schema, even of records that are seldom written, so that an outage of the registry stops
     * nothing.
     */
    void warmUp() {
        try {
            registry.ifPresent(
                    unused -> Topic.REQUIRED.forEach(topic -> codec(topic).prefix()));
        } catch (SchemaRefusedException e) {
            throw new EvenkeelException(String.valueOf(e.getMessage()), e);
        }
    }

    /** Makes a record whose key decides its partition. A null value deletes the key from a compacted topic. */
    public <T extends SpecificRecord> ProducerRecord<byte[], byte[]> record(
            Topic<T> topic, String key, @Nullable T value) {
        return record(topic, null, key, value);
    }

    /** A record for the topic that carries its type. */
    @SuppressWarnings("unchecked") // A value's class is that of its own type.
    public <T extends SpecificRecord> ProducerRecord<byte[], byte[]> record(String key, T value) {
        return record(Topic.carrying((Class<T>) value.getClass()), key, value);
    }

    public <T extends SpecificRecord> ProducerRecord<byte[], byte[]> record(Topic<T> topic, int partition, T value) {
        return record(topic, partition, null, value);
    }

    /** Makes a record for this partition. If the partition is null, the key decides it. */
    public <T extends SpecificRecord> ProducerRecord<byte[], byte[]> record(
            Topic<T> topic, @Nullable Integer partition, @Nullable String key, @Nullable T value) {
        Channel<T> channel = channel(topic);
        Headers headers = EmptyHeaders.create();
        byte[] bytes =
                channel.sent().count(value == null ? null : channel.codec().encode(value, headers));
        return new ProducerRecord<>(
                channel.name(), partition, key == null ? null : key.getBytes(UTF_8), bytes, headers);
    }

    /**
     * Makes a record that does not use the first version of its schema. It has fewer additions, so it is smaller and
     * quicker to read, but release 0.1.0 cannot read it.
     */
    public <T extends SpecificRecord> ProducerRecord<byte[], byte[]> recordPastFirstSchema(
            Topic<T> topic, String key, T value) {
        Channel<T> channel = channel(topic);
        Headers headers = EmptyHeaders.create();
        byte[] bytes = channel.sent().count(channel.codec().encodePastFirstSchema(value, headers));
        return new ProducerRecord<>(channel.name(), null, key.getBytes(UTF_8), bytes, headers);
    }

    /** Counts a record as received, and returns its value as a {@link Codec} takes it. */
    public byte @Nullable [] framed(Topic<?> topic, ConsumerRecord<byte[], byte[]> record) {
        return Codec.framed(record.headers(), channel(topic).received().count(record.value()));
    }

    /** The record's value, or nothing if it cannot be read, in which case it is counted and skipped. */
    public <T extends SpecificRecord> Optional<T> read(Topic<T> topic, ConsumerRecord<byte[], byte[]> record) {
        return read(topic, record.partition(), record.offset(), framed(topic, record));
    }

    public <T extends SpecificRecord> Optional<T> read(
            Topic<T> topic, int partition, long offset, byte @Nullable [] value) {
        try {
            return Optional.of(codec(topic).decode(value));
        } catch (UnreadableRecordException e) {
            skip(topic, partition, offset, String.valueOf(e.getMessage()));
            return Optional.empty();
        }
    }

    /** Counts a record that cannot be used. To limit a flood, it logs only when the topic's count is a power of two. */
    public void skip(Topic<?> topic, int partition, long offset, String reason) {
        Counter unreadable = channel(topic).unreadable();
        unreadable.inc();
        long count = unreadable.getCount();
        if (Long.bitCount(count) == 1) {
            LOG.warn(
                    "Skipped the record at offset {} of {}-{}: {} ({} unreadable so far)",
                    offset,
                    topic.in(pool),
                    partition,
                    reason,
                    count);
        }
    }

    public <T extends SpecificRecord> Codec<T> codec(Topic<T> topic) {
        return channel(topic).codec();
    }

    @SuppressWarnings("unchecked") // Each topic is mapped to the channel of its own type.
    private <T extends SpecificRecord> Channel<T> channel(Topic<T> topic) {
        return (Channel<T>)
                channels.computeIfAbsent(topic.name(), unused -> Channel.of(topic, pool, registry, metrics));
    }
}
