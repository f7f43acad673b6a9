package io.evenkeel.internal.gateway.feeds;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.internal.jobs.feeds.FeedNames;
import io.evenkeel.internal.messaging.Clients;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Threads;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.scheduling.direct.DirectFeeds;
import io.evenkeel.internal.scheduling.direct.Fence;
import io.evenkeel.internal.schemas.PartitionProgress;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.TransactionalIdAuthorizationException;

/**
 * Carries out each {@link Fence}: it fences a lost holder's transactional id, and then reads the holder's last
 * committed progress. Both parts are retried until they succeed. Thread-safe.
 */
final class Fencer implements AutoCloseable {
    private static final String TASK = "take back the slots of a lost node";
    private static final long RETRY_MS = 500;
    private static final Duration POLL = Duration.ofMillis(100);

    /** Longer than any holder's transaction can stay open. */
    private static final long READ_PATIENCE_MS = 45_000;

    private final Connection connection;
    private final Admin admin;
    private final Consumer<Consumer<DirectFeeds>> toCoordinator;

    /**
     * Fencing has its own threads. A read can wait for the open transaction of another lost holder, so the fencing of
     * that holder must not queue behind the read.
     */
    private final ScheduledExecutorService fencing = Executors.newScheduledThreadPool(4, Threads.named("fence"));

    private final ScheduledExecutorService reading = Executors.newScheduledThreadPool(2, Threads.named("fence"));

    Fencer(Connection connection, Admin admin, Consumer<Consumer<DirectFeeds>> toCoordinator) {
        this.connection = connection;
        this.admin = admin;
        this.toCoordinator = toCoordinator;
    }

    void fence(Fence fence) {
        retryUntilDone(fencing, fence, 0, () -> {
            String id = FeedNames.transactionalId(connection.pool().name(), fence.holder());
            Connection.await(admin.fenceProducers(List.of(id)).all());
            retryUntilDone(reading, fence, 0, () -> {
                List<PartitionProgress> last = read(fence);
                toCoordinator.accept(feeds -> {
                    feeds.onTrouble(fence.feed(), TASK, null);
                    feeds.onFenced(fence, last);
                });
            });
        });
    }

    @Override
    public void close() {
        fencing.shutdownNow();
        reading.shutdownNow();
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The task catches what it may meet.
    private void retryUntilDone(ScheduledExecutorService threads, Fence fence, long delayMs, Runnable task) {
        threads.schedule(
                () -> {
                    try {
                        task.run();
                    } catch (RuntimeException e) {
                        String reason = e instanceof TransactionalIdAuthorizationException
                                ? "this user lacks Write on the transactional ids "
                                        + FeedNames.transactionalId(
                                                connection.pool().name(), "*")
                                : connection.describe(new KafkaException(e));
                        toCoordinator.accept(feeds -> feeds.onTrouble(fence.feed(), TASK, reason));
                        retryUntilDone(threads, fence, RETRY_MS, task);
                    }
                },
                delayMs,
                TimeUnit.MILLISECONDS);
    }

    private List<PartitionProgress> read(Fence fence) {
        try (Clients clients = new Clients()) {
            KafkaConsumer<byte[], byte[]> consumer =
                    clients.own(connection.consumer(Map.of("fetch.max.wait.ms", (int) POLL.toMillis())));
            TopicPartition partition = connection.partitionFor(consumer, Topic.PROGRESS, fence.holder());
            // Read to the true end of the log, since the holder's last commit may follow another's open transaction.
            long end = Connection.await(admin.listOffsets(Map.of(partition, OffsetSpec.latest()))
                            .partitionResult(partition))
                    .offset();
            consumer.assign(List.of(partition));
            Map<String, ConsumerRecord<byte[], byte[]>> last = new TreeMap<>();
            for (long deadline = Monotonic.now() + READ_PATIENCE_MS; consumer.position(partition) < end; ) {
                for (ConsumerRecord<byte[], byte[]> record : consumer.poll(POLL)) {
                    String key = record.key() == null ? "" : new String(record.key(), UTF_8);
                    if (fence.keys().contains(key)) {
                        last.put(key, record);
                    }
                }
                if (Monotonic.now() >= deadline) {
                    throw new KafkaException(partition + " cannot be read to its end");
                }
            }
            return last.values().stream()
                    .flatMap(record -> connection.codecs().read(Topic.PROGRESS, record).stream())
                    .toList();
        }
    }
}
