package io.evenkeel.internal.gateway.kafka;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.messaging.Transactions;
import io.evenkeel.internal.messaging.feeds.FeedRecords;
import io.evenkeel.internal.messaging.feeds.Outlets;
import io.evenkeel.internal.scheduling.state.Outbox;
import io.evenkeel.messaging.Pool;
import java.util.Map;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;

/** The right to write a pool's ledger. Taking it fences every earlier holder, whose commits fail from then on. */
final class Term implements AutoCloseable {
    private final Connection connection;
    private final FeedRecords feedRecords;
    private final Transactions transactions;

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

    /** For couriers that have no right to an id of their own. */
    Transactions transactions() {
        return transactions;
    }

    /** Returns the offset of the batch's last ledger entry. If this throws, the batch may or may not have committed. */
    long commit(Outbox.Batch batch, int storedFormat) {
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
        transactions.close();
    }
}
