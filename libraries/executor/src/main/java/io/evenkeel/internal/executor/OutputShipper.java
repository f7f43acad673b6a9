package io.evenkeel.internal.executor;

import io.evenkeel.internal.messaging.Clients;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Sender;
import io.evenkeel.internal.messaging.Threads;
import io.evenkeel.internal.messaging.Topic;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.common.KafkaException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Carries a node's output to its topic, at a bounded rate and on a producer of its own, so that no round or report
 * queues behind it. It connects when there is first something to send. No failure of it stops a job.
 */
final class OutputShipper implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(OutputShipper.class);
    private static final int BYTES_PER_SECOND = 8 << 20;
    private static final int BATCH_BYTES = 1 << 20;

    /** For how long a running attempt's lines are gathered into one record. */
    private static final long GATHER_MS = 100;

    private static final Duration RETRY_PAUSE = Duration.ofSeconds(10);
    private static final Duration LAST_WAIT = Duration.ofSeconds(3);

    private final Connection connection;
    private final OutputQueue queue;
    private final Thread thread;
    private volatile boolean closed;
    private volatile boolean failing;

    OutputShipper(Connection connection, OutputQueue queue) {
        this.connection = connection;
        this.queue = queue;
        connection
                .metrics()
                .gauge(
                        "evenkeel_executor_output_failing",
                        "1 while jobs' output cannot be written to its topic.",
                        () -> failing ? 1 : 0);
        thread = Threads.named("output-shipper").newThread(this::run);
        thread.start();
    }

    /** Waits briefly for the output of ended attempts to be sent, and stops. Afterwards no report waits for output. */
    @Override
    public void close() {
        Monotonic.waitUntil(queue::isSettled, LAST_WAIT);
        closed = true;
        queue.setFlowing(false);
        thread.interrupt();
    }

    private void run() {
        try {
            while (!closed) {
                queue.await(Long.MIN_VALUE);
                try {
                    ship();
                } catch (RuntimeException e) {
                    queue.setFlowing(false);
                    if (!closed) {
                        complain(e);
                        Thread.sleep(RETRY_PAUSE.toMillis());
                        queue.setFlowing(true);
                    }
                }
            }
        } catch (InterruptedException e) {
            LOG.debug("No more output is sent");
        }
    }

    private void ship() throws InterruptedException {
        // Check that the topic exists. A producer could make the broker create it, without the topic's limits.
        try (Clients clients = new Clients()) {
            connection.partitions(clients.own(connection.consumer()), Topic.OUTPUT);
        }
        connection.codecs().codec(Topic.OUTPUT).prefix();
        try (Clients clients = new Clients()) {
            Producer<byte[], byte[]> producer = clients.own(connection.compressingProducer(Map.of()));
            while (!closed) {
                long began = Monotonic.now();
                long bytes = send(producer, queue.take(BATCH_BYTES));
                Thread.sleep(Math.max(0, began + bytes * 1000 / BYTES_PER_SECOND - Monotonic.now()));
                queue.await(began + GATHER_MS);
            }
        }
    }

    private long send(Producer<byte[], byte[]> producer, List<OutputQueue.Piece> pieces) {
        Sender sender = new Sender(producer);
        long bytes = 0;
        for (OutputQueue.Piece piece : pieces) {
            bytes += piece.chunk().getData().remaining();
            sender.send(connection.codecs().record(Topic.OUTPUT, piece.key(), piece.chunk()));
        }
        producer.flush();
        sender.throwIfBroken();
        queue.onSent(pieces);
        if (failing) {
            failing = false;
            LOG.info("Jobs' output reaches its topic again");
        }
        return bytes;
    }

    private void complain(RuntimeException e) {
        if (!failing) {
            LOG.warn(
                    "The node goes on without logs until it can write to {}: {}",
                    Topic.OUTPUT.in(connection.pool()),
                    e instanceof KafkaException failure ? connection.describe(failure) : e.getMessage());
        }
        failing = true;
        LOG.debug("Output could not be sent", e);
    }
}
