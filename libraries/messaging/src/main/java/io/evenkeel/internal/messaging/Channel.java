package io.evenkeel.internal.messaging;

import com.codahale.metrics.Counter;
import io.evenkeel.internal.encoding.Codec;
import io.evenkeel.internal.metrics.Metrics;
import io.evenkeel.internal.registry.RegistryClient;
import io.evenkeel.messaging.Pool;
import io.evenkeel.messaging.SchemaRegistry;
import java.util.Optional;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/** One topic as one process sees it: how its records are encoded, and how many have passed. */
record Channel<T extends SpecificRecord>(String name, Codec<T> codec, Flow sent, Flow received, Counter unreadable) {
    /** The records that have gone one way. */
    record Flow(Counter records, Counter bytes) {
        private static Flow of(Metrics metrics, Topic<?> topic, String direction) {
            String[] labels = {"topic", topic.name(), "direction", direction};
            return new Flow(
                    metrics.counter("evenkeel_messages_total", "Records sent to and received from Kafka.", labels),
                    metrics.counter("evenkeel_message_bytes_total", "The size of those records' values.", labels));
        }

        byte @Nullable [] count(byte @Nullable [] value) {
            records.inc();
            bytes.inc(value == null ? 0 : value.length);
            return value;
        }
    }

    static <T extends SpecificRecord> Channel<T> of(
            Topic<T> topic, Pool pool, Optional<RegistryClient> registry, Metrics metrics) {
        Optional<String> subject = pool.schemaRegistry()
                .filter(settings -> settings.mode() != SchemaRegistry.Mode.READ_ONLY)
                .map(unused -> topic.subject(pool));
        return new Channel<>(
                topic.in(pool),
                new Codec<>(topic.type(), registry, subject),
                Flow.of(metrics, topic, "sent"),
                Flow.of(metrics, topic, "received"),
                metrics.counter(
                        "evenkeel_unreadable_records_total",
                        "Records that were skipped because they could not be read.",
                        "topic",
                        topic.name()));
    }
}
