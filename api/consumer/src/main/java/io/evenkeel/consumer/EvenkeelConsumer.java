package io.evenkeel.consumer;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.consumer.CloseHook;
import io.evenkeel.internal.consumer.ConsumerSettings;
import io.evenkeel.internal.consumer.Lookups;
import io.evenkeel.internal.consumer.PollLoop;
import java.time.Duration;
import java.util.Collection;
import java.util.ConcurrentModificationException;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.Properties;
import java.util.Set;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.apache.kafka.clients.consumer.ConsumerGroupMetadata;
import org.apache.kafka.clients.consumer.ConsumerRebalanceListener;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.consumer.OffsetCommitCallback;
import org.apache.kafka.common.Metric;
import org.apache.kafka.common.MetricName;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.Deserializer;
import org.jspecify.annotations.Nullable;

/**
 * A consumer to make in place of a {@link KafkaConsumer}, with the same properties. The consumers of a group share out
 * the keys of its topics, and not the partitions. So there can be more consumers than partitions, a slow record holds
 * up little but its own key, and the load is levelled across machines.
 *
 * <pre>{@code
 * try (Consumer<String, String> consumer = new EvenkeelConsumer<>(properties)) {
 *     consumer.subscribe(List.of("orders"));
 *     while (running) {
 *         consumer.poll(Duration.ofSeconds(1)).forEach(this::handle);
 *     }
 * }
 * }</pre>
 *
 * <p>Every consumer is assigned every partition, and a poll returns records of keys that no other consumer has. A
 * commit covers only records that this consumer was handed. {@code evenkeel.order} is {@code key}, {@code partition} or
 * {@code none}, and {@code evenkeel.pool} names the topics through which the consumers agree.
 *
 * <p>It extends Kafka's class so that it fits wherever that does. The inherited consumer never joins the group, and
 * only answers questions about the cluster. Only {@link #wakeup} and {@link #metrics} are thread-safe.
 */
public class EvenkeelConsumer<K, V> extends KafkaConsumer<K, V> {
    // No signature here may name a class that Kafka's 3.9 client lacks, or reflection on this class would fail there.

    private static final Duration CLOSE_TIMEOUT = Duration.ofSeconds(30);

    private final ReentrantLock inUse = new ReentrantLock();
    private final Duration apiTimeout;
    private final PollLoop<K, V> loop;
    private boolean closed;

    public EvenkeelConsumer(Map<String, Object> configs) {
        this(configs, null, null);
    }

    public EvenkeelConsumer(Properties properties) {
        this(properties, null, null);
    }

    public EvenkeelConsumer(
            Properties properties,
            @Nullable Deserializer<K> keyDeserializer,
            @Nullable Deserializer<V> valueDeserializer) {
        this(
                new ConsumerSettings(withDefaults(properties), keyDeserializer, valueDeserializer),
                keyDeserializer,
                valueDeserializer,
                new CloseHook<>());
    }

    public EvenkeelConsumer(
            Map<String, Object> configs,
            @Nullable Deserializer<K> keyDeserializer,
            @Nullable Deserializer<V> valueDeserializer) {
        this(
                new ConsumerSettings(configs, keyDeserializer, valueDeserializer),
                keyDeserializer,
                valueDeserializer,
                new CloseHook<>());
    }

    private EvenkeelConsumer(
            ConsumerSettings settings,
            @Nullable Deserializer<K> keys,
            @Nullable Deserializer<V> values,
            CloseHook<K> hook) {
        super(settings.forLookups(), hook, new CloseHook<>());
        apiTimeout = settings.apiTimeout();
        String clientId = super.metrics().keySet().stream()
                .map(name -> name.tags().get("client-id"))
                .filter(Objects::nonNull)
                .findAny()
                .orElseThrow();
        try {
            loop = new PollLoop<>(settings, clientId, keys, values, new InheritedLookups());
        } catch (RuntimeException e) {
            super.close();
            throw e;
        }
        hook.onClose(() -> closeLoop(CLOSE_TIMEOUT));
    }

    @Override
    public void subscribe(Collection<String> topics) {
        run(() -> loop.subscribe(topics, null));
    }

    @Override
    public void subscribe(Collection<String> topics, ConsumerRebalanceListener listener) {
        run(() -> loop.subscribe(topics, required(listener)));
    }

    @Override
    public void subscribe(Pattern pattern) {
        run(() -> loop.subscribe(pattern, null));
    }

    @Override
    public void subscribe(Pattern pattern, ConsumerRebalanceListener listener) {
        run(() -> loop.subscribe(pattern, required(listener)));
    }

    @Override
    public void unsubscribe() {
        run(loop::unsubscribe);
    }

    @Override
    public Set<String> subscription() {
        return call(loop::subscription);
    }

    @Override
    public Set<TopicPartition> assignment() {
        return call(loop::assignment);
    }

    /** Throws {@link UnsupportedOperationException}, unless the collection is empty, which unsubscribes. */
    @Override
    public void assign(Collection<TopicPartition> partitions) {
        if (!partitions.isEmpty()) {
            throw new UnsupportedOperationException(
                    "An EvenkeelConsumer shares its partitions with its group, so it cannot"
                            + " be assigned any. Subscribe, or use a KafkaConsumer");
        }
        unsubscribe();
    }

    @Override
    public ConsumerRecords<K, V> poll(Duration timeout) {
        return call(() -> loop.poll(timeout));
    }

    /** For Kafka's 3.9 client, whose consumer still has it. */
    public ConsumerRecords<K, V> poll(long timeoutMs) {
        return poll(Duration.ofMillis(timeoutMs));
    }

    @Override
    public void commitSync() {
        commitSync(apiTimeout);
    }

    @Override
    public void commitSync(Duration timeout) {
        run(() -> loop.commits().commitSync(null, timeout));
    }

    @Override
    public void commitSync(Map<TopicPartition, OffsetAndMetadata> offsets) {
        commitSync(offsets, apiTimeout);
    }

    @Override
    public void commitSync(Map<TopicPartition, OffsetAndMetadata> offsets, Duration timeout) {
        run(() -> loop.commits().commitSync(requireNonNull(offsets), timeout));
    }

    @Override
    public void commitAsync() {
        commitAsync(null);
    }

    @Override
    public void commitAsync(@Nullable OffsetCommitCallback callback) {
        run(() -> loop.commits().commitAsync(null, callback));
    }

    @Override
    public void commitAsync(Map<TopicPartition, OffsetAndMetadata> offsets, @Nullable OffsetCommitCallback callback) {
        run(() -> loop.commits().commitAsync(requireNonNull(offsets), callback));
    }

    @Override
    public void seek(TopicPartition partition, long offset) {
        run(() -> loop.positions().seek(partition, offset));
    }

    @Override
    public void seek(TopicPartition partition, OffsetAndMetadata offset) {
        seek(partition, offset.offset());
    }

    @Override
    public void seekToBeginning(Collection<TopicPartition> partitions) {
        run(() -> loop.positions().seekToBeginning(partitions));
    }

    @Override
    public void seekToEnd(Collection<TopicPartition> partitions) {
        run(() -> loop.positions().seekToEnd(partitions));
    }

    @Override
    public long position(TopicPartition partition) {
        return position(partition, apiTimeout);
    }

    @Override
    public long position(TopicPartition partition, Duration timeout) {
        return call(() -> loop.positions().position(partition, timeout));
    }

    @Override
    public Map<TopicPartition, OffsetAndMetadata> committed(Set<TopicPartition> partitions) {
        return committed(partitions, apiTimeout);
    }

    @Override
    public Map<TopicPartition, OffsetAndMetadata> committed(Set<TopicPartition> partitions, Duration timeout) {
        return call(() -> loop.positions().committed(partitions, timeout));
    }

    @Override
    public OptionalLong currentLag(TopicPartition partition) {
        return call(() -> loop.positions().currentLag(partition));
    }

    @Override
    public void pause(Collection<TopicPartition> partitions) {
        run(() -> loop.setPaused(partitions, true));
    }

    @Override
    public void resume(Collection<TopicPartition> partitions) {
        run(() -> loop.setPaused(partitions, false));
    }

    @Override
    public Set<TopicPartition> paused() {
        return call(loop::paused);
    }

    @Override
    public Map<MetricName, ? extends Metric> metrics() {
        return loop.metrics();
    }

    /** Always throws, since the metadata's only use is to commit offsets in a producer's transaction. */
    @Override
    public ConsumerGroupMetadata groupMetadata() {
        throw new UnsupportedOperationException("An EvenkeelConsumer's offsets cannot be sent to a transaction, because"
                + " one offset would cover the unfinished records of other consumers. Use a KafkaConsumer");
    }

    /** Does nothing, since the load is levelled all the time. */
    @Override
    public void enforceRebalance() {}

    /** Does nothing, since the load is levelled all the time. */
    @Override
    public void enforceRebalance(@Nullable String reason) {}

    /**
     * Aborts a poll, a commit, or a seek that moves the whole group. Questions about the cluster are not aborted, and
     * run to their timeouts.
     */
    @Override
    public void wakeup() {
        loop.wakeUp();
    }

    @Override
    public void close() {
        close(CLOSE_TIMEOUT);
    }

    @Override
    @SuppressWarnings("deprecation") // Its successor is not in Kafka's 3.9 client.
    public void close(Duration timeout) {
        try {
            closeLoop(timeout);
        } finally {
            if (closed) {
                super.close(timeout);
            }
        }
    }

    private void closeLoop(Duration timeout) {
        if (timeout.isNegative()) {
            throw new IllegalArgumentException("The timeout cannot be negative");
        }
        if (!closed) {
            run(() -> {
                try {
                    loop.close(timeout);
                } finally {
                    closed = true;
                }
            });
        }
    }

    private void run(Runnable action) {
        call(() -> {
            action.run();
            return true;
        });
    }

    private <T> T call(Supplier<T> action) {
        if (!inUse.tryLock()) {
            throw new ConcurrentModificationException(
                    "An EvenkeelConsumer is not safe for use by several threads at once");
        }
        try {
            if (closed) {
                throw new IllegalStateException("This consumer has already been closed");
            }
            return action.get();
        } finally {
            inUse.unlock();
        }
    }

    private static ConsumerRebalanceListener required(@Nullable ConsumerRebalanceListener listener) {
        if (listener == null) {
            throw new IllegalArgumentException("The rebalance listener cannot be null");
        }
        return listener;
    }

    private static Map<Object, Object> withDefaults(Properties properties) {
        Map<Object, Object> all = new HashMap<>();
        properties.stringPropertyNames().forEach(name -> all.put(name, properties.getProperty(name)));
        all.putAll(properties);
        return all;
    }

    private final class InheritedLookups implements Lookups {
        @Override
        public Map<TopicPartition, OffsetAndMetadata> committed(Set<TopicPartition> partitions, Duration timeout) {
            return EvenkeelConsumer.super.committed(partitions, timeout);
        }

        @Override
        public Map<TopicPartition, Long> beginnings(Collection<TopicPartition> partitions, Duration timeout) {
            return beginningOffsets(partitions, timeout);
        }

        @Override
        public Map<TopicPartition, Long> ends(Collection<TopicPartition> partitions, Duration timeout) {
            return endOffsets(partitions, timeout);
        }
    }
}
