package io.evenkeel.internal.executor;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.messaging.Clients;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Daemon;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.schemas.Assignment;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndTimestamp;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reads one node's assignments, each once. It belongs to no consumer group, so nothing times out however long a job
 * runs. It starts at the end of the topic: whatever is there already was meant for an earlier run of the node.
 */
final class AssignmentReader implements Daemon.Session {
    private static final Logger LOG = LoggerFactory.getLogger(AssignmentReader.class);
    private static final Duration POLL = Duration.ofMillis(500);

    /**
     * How long a fetch may wait at the broker. A long wait lets an idle node sleep. But the request for the end offset
     * queues behind a fetch, and must be answered within {@link RunQueue#TRUST_MS}.
     */
    private static final int FETCH_WAIT_MS = (int) (RunQueue.TRUST_MS * 2 / 5);

    /** Kept small to bound memory: a fetch is limited only in compressed bytes, and a poll only in records. */
    private static final int POLL_RECORDS = 32;

    /** Receives what is read; see the methods of the same names in {@link RunQueue}. */
    interface Listener {
        void onAssignments(List<Assignment> assignments);

        void onCaughtUp(long asOf);
    }

    private final Connection connection;
    private final String node;
    private final Listener listener;
    private volatile long nextOffset = -1;
    private @Nullable TopicPartition partition;
    /** The latest timestamp that it has read. */
    private long newestMs;

    AssignmentReader(Connection connection, String node, Listener listener) {
        this.connection = connection;
        this.node = node;
        this.listener = listener;
    }

    /** Whether the reader has its starting offset, so that it will see every assignment written from now on. */
    boolean isPositioned() {
        return nextOffset >= 0;
    }

    @Override
    public void run(BooleanSupplier running) {
        try (Clients clients = new Clients()) {
            KafkaConsumer<byte[], byte[]> consumer = clients.own(
                    connection.consumer(Map.of("fetch.max.wait.ms", FETCH_WAIT_MS, "max.poll.records", POLL_RECORDS)));
            while (running.getAsBoolean()) {
                long asOf = Monotonic.now();
                TopicPartition own = connection.partitionFor(consumer, Topic.ASSIGNMENTS, node);
                long end = end(consumer, own);
                takePlace(consumer, own, end);
                while (running.getAsBoolean() && consumer.position(own) < end) {
                    deliver(consumer.poll(POLL));
                }
                listener.onCaughtUp(asOf);
                for (long due = asOf + RunQueue.TRUST_MS / 2; running.getAsBoolean() && Monotonic.now() < due; ) {
                    deliver(consumer.poll(Duration.ofMillis(Math.max(0, due - Monotonic.now()))));
                }
            }
        }
    }

    /**
     * Positions the consumer: at the end at first, and later where the reader left off. If the topic has been
     * recreated, truncated or given more partitions, the old offset means nothing, so the reader goes on after the
     * newest timestamp that it has read.
     */
    private void takePlace(KafkaConsumer<byte[], byte[]> consumer, TopicPartition own, long end) {
        boolean lost = isPositioned() && (!own.equals(partition) || nextOffset > end);
        if (lost) {
            LOG.error(
                    "{} is not the log that node {} was reading; it goes on from {}",
                    own,
                    node,
                    Instant.ofEpochMilli(newestMs));
            OffsetAndTimestamp later =
                    consumer.offsetsForTimes(Map.of(own, newestMs + 1)).get(own);
            nextOffset = later == null ? end : later.offset();
        } else if (!isPositioned()) {
            nextOffset = end;
        }
        partition = own;
        if (lost || consumer.assignment().isEmpty()) {
            consumer.assign(List.of(own));
            consumer.seek(own, nextOffset);
        }
    }

    private void deliver(ConsumerRecords<byte[], byte[]> records) {
        List<Assignment> assignments = new ArrayList<>();
        long next = nextOffset;
        for (ConsumerRecord<byte[], byte[]> record : records) {
            if (record.offset() >= next && Connection.hasKey(record, node)) {
                connection.codecs().read(Topic.ASSIGNMENTS, record).ifPresent(assignments::add);
            }
            if (record.offset() >= next) {
                next = record.offset() + 1;
                newestMs = Math.max(newestMs, record.timestamp());
            }
        }
        nextOffset = next;
        listener.onAssignments(assignments);
    }

    private static long end(KafkaConsumer<?, ?> consumer, TopicPartition partition) {
        return requireNonNull(consumer.endOffsets(List.of(partition)).get(partition));
    }
}
