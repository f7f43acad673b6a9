package io.evenkeel.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.consumer.EvenkeelConsumer;
import io.evenkeel.internal.messaging.Monotonic;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BiConsumer;
import java.util.function.BooleanSupplier;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.StringDeserializer;

/** A topic, a group, and the consumers that a test makes of it. Closing this closes those. */
final class ConsumerBench implements AutoCloseable {
    static final Duration POLL = Duration.ofMillis(50);

    final FeedBench feed = new FeedBench(TestKafka.newPool());
    final String topic = feed.in;
    final String group = feed.pool.name();
    final TopicPartition first = new TopicPartition(topic, 0);

    private final List<Consumer<?, ?>> consumers = new CopyOnWriteArrayList<>();
    private final List<CompletableFuture<Void>> loops = new ArrayList<>();
    private volatile boolean stopping;

    void createTopic(int partitions) {
        feed.create(new NewTopic(topic, partitions, (short) 1));
    }

    /** The arguments are keys and values in turn, which replace the usual ones. */
    Map<String, Object> properties(Object... more) {
        Map<String, Object> properties = new HashMap<>(feed.pool.kafkaConfig());
        properties.putAll(Map.of(
                "bootstrap.servers", feed.pool.bootstrapServers(),
                "group.id", group,
                "auto.offset.reset", "earliest",
                "key.deserializer", StringDeserializer.class.getName(),
                "value.deserializer", StringDeserializer.class.getName()));
        for (int index = 0; index < more.length; index += 2) {
            properties.put((String) more[index], more[index + 1]);
        }
        return properties;
    }

    KafkaConsumer<String, String> open(Object... more) {
        KafkaConsumer<String, String> consumer = new EvenkeelConsumer<>(properties(more));
        consumers.add(consumer);
        return consumer;
    }

    KafkaConsumer<String, String> subscribe(Object... more) {
        KafkaConsumer<String, String> consumer = open(more);
        consumer.subscribe(List.of(topic));
        return consumer;
    }

    /** Starts the usual poll loop on a thread of its own. */
    void startLoop(BiConsumer<Consumer<?, ?>, ConsumerRecord<String, String>> handler, Object... more) {
        Map<String, Object> properties = properties(more);
        loops.add(CompletableFuture.runAsync(
                () -> {
                    try (Consumer<String, String> consumer = new EvenkeelConsumer<>(properties)) {
                        consumer.subscribe(List.of(topic));
                        while (!stopping) {
                            consumer.poll(POLL).forEach(record -> handler.accept(consumer, record));
                        }
                    }
                },
                task -> new Thread(task).start()));
    }

    /** Polls until it has had at least this many records, and returns their values. */
    static List<String> take(Consumer<String, String> consumer, int count) {
        List<String> values = new ArrayList<>();
        pollUntil(consumer, values, () -> values.size() >= count);
        return values;
    }

    /** Adds the values that its polls return. Whatever a poll throws is thrown. */
    static void pollUntil(Consumer<String, String> consumer, List<String> values, BooleanSupplier condition) {
        long deadline = Monotonic.now() + Processes.PATIENCE.toMillis();
        while (!condition.getAsBoolean()) {
            assertThat(Monotonic.now()).as("the time, with %s so far", values).isLessThan(deadline);
            consumer.poll(POLL).forEach(record -> values.add(record.value()));
        }
    }

    void awaitCommitted(long offsets) {
        FeedBench.eventually(() -> assertThat(feed.committed(group)).isEqualTo(offsets));
    }

    /** Throws what any loop has thrown. */
    void stopLoops() {
        stopping = true;
        loops.forEach(CompletableFuture::join);
    }

    @Override
    public void close() {
        try (feed) {
            consumers.forEach(Consumer::close);
            stopLoops();
        }
    }
}
