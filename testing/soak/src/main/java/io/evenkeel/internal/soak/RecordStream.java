package io.evenkeel.internal.soak;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.messaging.Clients;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Sender;
import io.evenkeel.internal.messaging.Threads;
import io.evenkeel.messaging.Pool;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;

/** A steady stream of numbered records for an ordered direct feed, and the audit of their replies. */
public final class RecordStream implements AutoCloseable {
    private static final String TOPIC = "records";
    private static final String REPLIES = "replies";
    private static final int PARTITIONS = 6;
    private static final int KEYS = 1000;
    private static final Duration POLL = Duration.ofMillis(200);

    /**
     * The gateway's options for the feed. They allow the most attempts possible, because a record that is running when
     * its node is lost uses up an attempt, and no record may be given up in a soak.
     */
    static final List<Object> GATEWAY_OPTIONS = List.of(
            "--feed",
            TOPIC + "=" + EchoHandler.TYPE,
            "--feed-direct",
            TOPIC,
            "--feed-ordered",
            TOPIC,
            "--feed-replies",
            TOPIC + "=" + REPLIES,
            "--feed-max-attempts",
            TOPIC + "=" + JobRules.MAX_ATTEMPTS);

    /**
     * What became of the records.
     *
     * @param outOfOrder replies that came ahead of an earlier record's of their key
     */
    public record Audit(int sent, int lost, int repeated, int outOfOrder) {
        public boolean isClean() {
            return lost + repeated + outOfOrder == 0;
        }
    }

    private final Connection connection;
    private final int count;
    private final CompletableFuture<Void> sent;
    private volatile boolean closed;

    /** Creates the topic, and spreads the records over this time. */
    RecordStream(Pool pool, int count, Duration duration) {
        connection = new Connection(pool);
        this.count = count;
        try (Admin admin = connection.admin()) {
            short replicas = (short) pool.bootstrapServers().split(",", -1).length;
            Connection.await(admin.createTopics(List.of(new NewTopic(TOPIC, PARTITIONS, replicas)
                            .configs(Map.of("min.insync.replicas", String.valueOf(Math.max(1, replicas - 1))))))
                    .all());
        }
        sent = CompletableFuture.runAsync(() -> send(duration), task -> Threads.start("records", task));
    }

    /**
     * Reads the replies and counts the lost, repeated and misordered ones. It stops when all have come, or when none
     * has come for {@link ChildProcess#PATIENCE}.
     */
    Audit audit() {
        sent.join();
        BitSet replied = new BitSet(count);
        int repeated = 0;
        int outOfOrder = 0;
        try (Clients clients = new Clients()) {
            KafkaConsumer<byte[], byte[]> consumer = clients.own(connection.consumer());
            List<TopicPartition> partitions = connection.partitions(consumer, REPLIES);
            consumer.assign(partitions);
            long giveUpAt = Monotonic.now() + ChildProcess.PATIENCE.toMillis();
            while (Monotonic.now() < giveUpAt && (replied.cardinality() < count || !isAtEnd(consumer, partitions))) {
                for (ConsumerRecord<byte[], byte[]> reply : consumer.poll(POLL)) {
                    int number = ByteBuffer.wrap(reply.value()).getInt();
                    repeated += replied.get(number) ? 1 : 0;
                    outOfOrder += number >= KEYS && !replied.get(number - KEYS) ? 1 : 0;
                    replied.set(number);
                    giveUpAt = Monotonic.now() + ChildProcess.PATIENCE.toMillis();
                }
            }
        }
        return new Audit(count, count - replied.cardinality(), repeated, outOfOrder);
    }

    @Override
    public void close() {
        closed = true;
    }

    private static boolean isAtEnd(KafkaConsumer<?, ?> consumer, List<TopicPartition> partitions) {
        return consumer.endOffsets(partitions).entrySet().stream()
                .allMatch(end -> consumer.position(end.getKey()) >= end.getValue());
    }

    /**
     * Writes the records. The producer's timeouts are longer than any fault of a soak, so every record is written
     * exactly once.
     */
    private void send(Duration duration) {
        int patienceMs = (int) ChildProcess.PATIENCE.multipliedBy(2).toMillis();
        try (Producer<byte[], byte[]> producer = connection.producer(
                Map.of("linger.ms", 20, "delivery.timeout.ms", patienceMs, "max.block.ms", patienceMs))) {
            Sender sender = new Sender(producer);
            long start = Monotonic.now();
            for (int number = 0; number < count && !closed; number++) {
                long dueAt = start + duration.toMillis() * number / count;
                Monotonic.waitUntil(() -> Monotonic.now() >= dueAt, duration);
                sender.send(new ProducerRecord<>(
                        TOPIC,
                        ("key" + number % KEYS).getBytes(UTF_8),
                        ByteBuffer.allocate(Integer.BYTES).putInt(number).array()));
            }
            producer.flush();
            sender.throwIfBroken();
        }
    }
}
