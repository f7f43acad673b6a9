package io.evenkeel.internal.gateway.kafka;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Threads;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.messaging.Transactions;
import io.evenkeel.internal.messaging.feeds.FeedRecords;
import io.evenkeel.internal.messaging.feeds.Outlets;
import io.evenkeel.internal.scheduling.state.Outbox;
import io.evenkeel.messaging.Pool;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.jspecify.annotations.Nullable;

/**
 * One gateway's exclusive right to write the pool's ledger. Starting a term takes the ledger's transactional id, which
 * fences every earlier gateway, so that its commits fail from then on. A term commits on its own thread, one
 * transaction at a time. Only the gateway's loop may call it.
 */
final class Term implements AutoCloseable {
    /**
     * How long closing waits for a commit in progress. A transaction left open would block the ledger's readers until
     * the next active gateway aborts it.
     */
    private static final Duration CLOSE_PATIENCE = Duration.ofSeconds(2);

    private final Connection connection;
    private final FeedRecords feedRecords;
    private final Transactions transactions;
    private final ExecutorService committer = Executors.newSingleThreadExecutor(Threads.named("committer"));
    private @Nullable CompletableFuture<Commit> committing;

    /** A transaction that has committed, with the offset of its last ledger entry. */
    record Commit(Outbox.Batch batch, long lastOffset) {}

    /** Returns once any transaction that the last holder left open has been completed or aborted. */
    Term(Connection connection, FeedRecords feedRecords) {
        this.feedRecords = feedRecords;
        this.connection = connection;
        transactions = new Transactions(connection.compressingProducer(Map.of(
                "transactional.id",
                transactionalId(connection.pool()),
                "linger.ms",
                5,
                "max.request.size",
                Outlets.MAX_BYTES)));
    }

    static String transactionalId(Pool pool) {
        return pool.name() + ".gateway";
    }

    /** The ledger's transactions, for couriers that may not use a transactional id of their own. */
    Transactions transactions() {
        return transactions;
    }

    /**
     * Starts to commit the batch in the background. {@code onEnd} is called on another thread, whatever the outcome.
     */
    @SuppressWarnings("FutureReturnValueIgnored") // The outcome is in the future that it keeps.
    void begin(Outbox.Batch batch, int storedFormat, Runnable onEnd) {
        committing = CompletableFuture.supplyAsync(() -> new Commit(batch, commit(batch, storedFormat)), committer);
        committing.whenComplete((commit, failure) -> onEnd.run());
    }

    /**
     * Returns the commit that has finished since the last call, if any. If this throws, the transaction may or may not
     * have committed.
     */
    Optional<Commit> takeCommit() {
        CompletableFuture<Commit> last = committing;
        if (last == null || !last.isDone()) {
            return Optional.empty();
        }
        committing = null;
        try {
            return Optional.of(last.join());
        } catch (CompletionException e) {
            if (e.getCause() instanceof Error error) {
                throw error;
            }
            throw e.getCause() instanceof RuntimeException cause ? cause : e;
        }
    }

    /** Returns the commit that has succeeded but was never taken, if any. Call it once the term is closed. */
    Optional<Commit> untakenCommit() {
        return Optional.ofNullable(committing)
                .map(last -> last.exceptionally(failure -> null).getNow(null));
    }

    private long commit(Outbox.Batch batch, int storedFormat) {
        AtomicReference<Future<RecordMetadata>> last = new AtomicReference<>();
        transactions.run(producer -> {
            Consumer<ProducerRecord<byte[], byte[]>> send = record -> last.set(producer.send(record));
            if (storedFormat < LedgerFormat.CURRENT) {
                send.accept(LedgerFormat.record(connection.pool()));
            }
            batch.records().forEach(record -> send.accept(connection.codecs().record(record.key(), record.value())));
            batch.deliveries().forEach(delivery -> feedRecords.forPool(delivery).ifPresent(send));
            batch.entries()
                    .forEach((key, entry) -> send.accept(connection.codecs().record(Topic.LEDGER, key, entry)));
            return true;
        });
        return Connection.await(requireNonNull(last.get(), "every batch ends with a checkpoint"))
                .offset();
    }

    @Override
    public void close() {
        committer.shutdown();
        Monotonic.waitUntil(committer::isTerminated, CLOSE_PATIENCE);
        transactions.close();
    }
}
