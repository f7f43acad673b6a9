package io.evenkeel.internal.executor;

import io.evenkeel.internal.messaging.Clients;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Daemon;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Sender;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.schemas.Report;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.common.errors.InterruptException;

/** Writes a node's reports, in order, and keeps each until Kafka has acknowledged it. Thread-safe. */
final class Reporter implements AutoCloseable {
    private static final long IDLE_WAIT_MS = 1000;
    private static final int MAX_BATCH = 1000;

    private static final int REPORT_BYTES = 200;
    private static final long MAX_BYTES =
            Math.min(32 << 20, Runtime.getRuntime().maxMemory() / 8);

    private final Connection connection;
    private final String node;

    private final Deque<Report> unacknowledged = new ArrayDeque<>();

    private final Consumer<List<Report>> onStored;
    private final Daemon daemon;

    /** When Kafka last acknowledged a report, or when the oldest waiting report was added, whichever is later. */
    private long waitingSince;

    private final AtomicLong bytes = new AtomicLong();

    /** {@code onStored} takes the reports that Kafka has acknowledged. */
    Reporter(Connection connection, String node, Consumer<List<Report>> onStored) {
        this.onStored = onStored;
        this.connection = connection;
        this.node = node;
        daemon = Daemon.start("reporter", connection, this::run);
    }

    /** Counts a report against the node's memory, from before it is {@linkplain #add added} until Kafka has it. */
    void expect(Report report) {
        bytes.addAndGet(sizeOf(report));
    }

    boolean isCongested() {
        return bytes.get() > MAX_BYTES;
    }

    synchronized void add(Report report) {
        waitingSince = unacknowledged.isEmpty() ? Monotonic.now() : waitingSince;
        unacknowledged.add(report);
        notifyAll();
    }

    synchronized boolean isIdle() {
        return unacknowledged.isEmpty();
    }

    /** Why its reports do not get through, once none has for this long. */
    synchronized Optional<String> fault(long patienceMs) {
        return unacknowledged.isEmpty() || Monotonic.now() - waitingSince < patienceMs
                ? Optional.empty()
                : Optional.of("it cannot write its reports: "
                        + daemon.failureSince(waitingSince).orElse("Kafka does not answer"));
    }

    boolean hasEnded() {
        return daemon.hasEnded();
    }

    CompletableFuture<Void> ended() {
        return daemon.ended();
    }

    @Override
    public void close() {
        daemon.close();
    }

    private void run(BooleanSupplier running) {
        try (Clients clients = new Clients()) {
            Producer<byte[], byte[]> producer = clients.own(connection.producer());
            while (running.getAsBoolean()) {
                List<Report> batch = nextBatch();
                if (!batch.isEmpty()) {
                    Sender sender = new Sender(producer);
                    batch.forEach(report -> sender.send(connection.codecs().record(Topic.REPORTS, node, report)));
                    producer.flush();
                    sender.throwIfBroken();
                    acknowledge(batch.size());
                    onStored.accept(batch);
                }
            }
        }
    }

    @SuppressWarnings("WaitNotInLoop") // The caller's loop is the loop, and an empty batch does no harm.
    private synchronized List<Report> nextBatch() {
        try {
            if (unacknowledged.isEmpty()) {
                wait(IDLE_WAIT_MS);
            }
            return unacknowledged.stream().limit(MAX_BATCH).toList();
        } catch (InterruptedException e) {
            throw new InterruptException(e);
        }
    }

    private synchronized void acknowledge(int count) {
        waitingSince = Monotonic.now();
        for (int i = 0; i < count; i++) {
            bytes.addAndGet(-sizeOf(unacknowledged.remove()));
        }
    }

    private static long sizeOf(Report report) {
        return REPORT_BYTES
                + 2L
                        * (report.getOutput().orElse("").length()
                                + report.getReason().orElse("").length())
                + report.getReply().map(ByteBuffer::limit).orElse(0);
    }
}
