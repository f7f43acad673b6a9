package io.evenkeel.internal.cli.demo;

import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Threads;
import io.evenkeel.messaging.EvenkeelException;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.IntStream;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.serialization.StringDeserializer;

/** An ordinary consumer group at its best: one consumer for each core, and one partition for each consumer. */
final class PlainGroup implements AutoCloseable {
    private static final Duration POLL = Duration.ofMillis(100);

    private final Map<String, Object> settings;
    private final Servers servers;
    private final Set<Thread> withOnePartition = ConcurrentHashMap.newKeySet();
    private final ExecutorService threads = Executors.newCachedThreadPool(Threads.named("demo-consumer"));
    private final CompletableFuture<Void> ended = new CompletableFuture<>();
    private volatile boolean closing;

    PlainGroup(String bootstrapServers, Servers servers) {
        this.servers = servers;
        settings = Map.of(
                ConsumerConfig.BOOTSTRAP_SERVERS_CONFIG,
                bootstrapServers,
                ConsumerConfig.GROUP_ID_CONFIG,
                "plain",
                ConsumerConfig.AUTO_OFFSET_RESET_CONFIG,
                "earliest",
                // The members learn of each other at their heartbeats, and the demo waits for that.
                ConsumerConfig.HEARTBEAT_INTERVAL_MS_CONFIG,
                500);
        IntStream.range(0, Servers.CORES.size())
                .forEach(server -> IntStream.range(0, Servers.CORES.get(server))
                        .forEach(core -> threads.execute(() -> consume(server))));
    }

    boolean isBalanced() {
        return withOnePartition.size() == Servers.ALL_CORES;
    }

    /** Fails as soon as a consumer does. */
    CompletableFuture<Void> ended() {
        return ended;
    }

    @Override
    public void close() {
        closing = true;
        threads.shutdown();
        Monotonic.waitUntil(threads::isTerminated, Connection.CALL_TIMEOUT);
    }

    private void consume(int server) {
        try (KafkaConsumer<String, String> consumer =
                new KafkaConsumer<>(settings, new StringDeserializer(), new StringDeserializer())) {
            consumer.subscribe(List.of(SkewedTopic.NAME));
            while (!closing) {
                Iterator<ConsumerRecord<String, String>> orders =
                        consumer.poll(POLL).iterator();
                if (consumer.assignment().size() == 1) {
                    withOnePartition.add(Thread.currentThread());
                }
                while (!closing && orders.hasNext()) {
                    servers.work(server, orders.next());
                }
            }
        } catch (InterruptedException | KafkaException e) {
            ended.completeExceptionally(new EvenkeelException("a consumer of the plain group failed: " + e));
        }
    }
}
