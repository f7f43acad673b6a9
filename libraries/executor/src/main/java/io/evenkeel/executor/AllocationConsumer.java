package io.evenkeel.executor;

import io.evenkeel.internal.messaging.Clients;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Daemon;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.text.Text;
import io.evenkeel.messaging.Pool;
import io.evenkeel.schemas.Allocation;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Delivers one node's allocations, at least once each, in the background.
 *
 * <pre>{@code
 * AllocationConsumer consumer = AllocationConsumer.start(
 *         Pool.at("localhost:9092"), "server-1", allocation -> queue.release(allocation.getWorkload()));
 * }</pre>
 *
 * <p>Its place in the topic is kept in Kafka, under the group {@code <pool>.executor.<node>}. The first consumer for a
 * node starts at the oldest allocation, and a later one where its predecessor stopped. Run one at a time for each node.
 */
public final class AllocationConsumer implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(AllocationConsumer.class);
    private static final Duration POLL = Duration.ofMillis(500);

    private final Connection connection;
    private final String node;
    private final AllocationHandler handler;
    private final Daemon daemon;

    private AllocationConsumer(Pool pool, String node, AllocationHandler handler) {
        this.connection = new Connection(pool);
        this.node = Text.requireName("the node's id", node);
        this.handler = handler;
        daemon = Daemon.start("executor", connection, this::run);
    }

    /** Starts consuming and returns at once. It waits for a broker or topics that are not there yet. */
    public static AllocationConsumer start(Pool pool, String node, AllocationHandler handler) {
        return new AllocationConsumer(pool, node, handler);
    }

    /** Completes when the consumer has stopped; exceptionally, if that was not through {@link #close}. */
    public CompletableFuture<Void> stopped() {
        return daemon.ended();
    }

    /** Stops. A handler that is still running after a few seconds is interrupted. */
    @Override
    public void close() {
        daemon.close();
    }

    private void run(BooleanSupplier running) {
        try (Clients clients = new Clients()) {
            String group = connection.pool().name() + ".executor." + node;
            KafkaConsumer<byte[], byte[]> consumer = clients.own(connection.consumer(Map.of("group.id", group)));
            TopicPartition partition = connection.partitionFor(consumer, Topic.ALLOCATIONS, node);
            consumer.assign(List.of(partition));
            while (running.getAsBoolean()) {
                for (ConsumerRecord<byte[], byte[]> record : consumer.poll(POLL)) {
                    if (Connection.hasKey(record, node)) {
                        if (!running.getAsBoolean() || !deliver(record)) {
                            // The next session resumes from the last commit, and so from this record.
                            return;
                        }
                        consumer.commitSync(Map.of(partition, new OffsetAndMetadata(record.offset() + 1)));
                    }
                }
            }
        }
    }

    private boolean deliver(ConsumerRecord<byte[], byte[]> record) {
        Optional<Allocation> allocation = connection.codecs().read(Topic.ALLOCATIONS, record);
        try {
            if (allocation.isPresent()) {
                handler.handle(allocation.get());
            }
            return true;
        } catch (Exception e) {
            LOG.warn("The handler of node {} failed on an allocation, and will be given it again", node, e);
            return false;
        }
    }
}
