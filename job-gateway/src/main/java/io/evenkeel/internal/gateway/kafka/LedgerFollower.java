package io.evenkeel.internal.gateway.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.internal.encoding.Codec;
import io.evenkeel.internal.messaging.Codecs;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.scheduling.Source;
import io.evenkeel.internal.scheduling.state.Keys;
import io.evenkeel.internal.scheduling.state.MemoryBudget;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.scheduling.state.SharedNames;
import io.evenkeel.internal.schemas.Checkpoint;
import io.evenkeel.internal.schemas.LedgerEntry;
import io.evenkeel.internal.schemas.UnreadableRecordException;
import io.evenkeel.internal.text.Text;
import io.evenkeel.messaging.EvenkeelException;
import java.time.Duration;
import java.util.function.BooleanSupplier;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;

/**
 * Applies the records of the ledger topic to a {@link PoolState}. A follower outlives sessions, so after a reconnection
 * the gateway reads only the new records.
 */
final class LedgerFollower {
    private final Connection connection;
    private final Codecs codecs;
    private final Source source;
    private final PoolState state;
    private final TopicPartition partition;
    private long readUpTo;
    private String topicId = "";
    private boolean distrusted;
    private int format = LedgerFormat.FIRST;

    LedgerFollower(Connection connection, Source source, MemoryBudget memory) {
        state = new PoolState(memory);
        this.connection = connection;
        codecs = connection.codecs();
        this.source = source;

        partition = Topic.LEDGER.partition(connection.pool(), 0);
    }

    PoolState state() {
        return state;
    }

    TopicPartition partition() {
        return partition;
    }

    long nextOffset() {
        return Math.max(readUpTo, state.nextOffset());
    }

    /**
     * Notes that the reading position was out of range, so that the next call of {@link #follows} has the ledger read
     * afresh.
     */
    void distrust() {
        distrusted = true;
    }

    /**
     * Whether the ledger topic, which now has this id and end offset, is still the log that this follower has read. It
     * also remembers the id for the next call.
     */
    boolean follows(String id, long end) {
        boolean same = nextOffset() == 0 || (!distrusted && id.equals(topicId) && nextOffset() <= end);
        topicId = id;
        distrusted = false;
        return same;
    }

    int format() {
        return format;
    }

    /** Waits for a condition that changes only when a transaction commits or is rolled back. */
    synchronized boolean awaitCommit(BooleanSupplier condition, Duration limit) {
        long deadline = Monotonic.now() + limit.toMillis();
        try {
            while (!condition.getAsBoolean()) {
                long left = deadline - Monotonic.now();
                if (left <= 0) {
                    return false;
                }
                wait(left);
            }
            return true;
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return false;
        }
    }

    /**
     * Applies one record of the ledger. Other topics skip an unreadable record, but here that could lose work, so an
     * entry that cannot be decoded stops the gateway. A record is skipped only if its key or framing shows that no
     * gateway wrote it.
     */
    void onRecord(ConsumerRecord<byte[], byte[]> record) {
        String key = record.key() == null ? "" : new String(record.key(), UTF_8);
        if (record.value() == null) {
            state.apply(key, null, record.offset());
        } else if (key.equals(LedgerFormat.KEY)) {
            format = LedgerFormat.read(record.value(), connection.pool());
        } else if (Codec.isAvro(record.value()) && Keys.isKnown(key)) {
            LedgerEntry entry = decode(key, record);
            SharedNames.share(entry);
            state.apply(key, entry, record.offset());
            entry.getCheckpoint().ifPresent(lastOfItsTransaction -> wakeReaders());
        } else {
            codecs.skip(Topic.LEDGER, record.partition(), record.offset(), "not a ledger entry");
        }
        readUpTo = record.offset() + 1;
        state.checkpoint()
                .map(Checkpoint::getSource)
                .filter(saved -> !saved.equals(source.toString()))
                .ifPresent(saved -> {
                    throw new EvenkeelException("the %s carries %s, not %s: give --source %s, or another --pool"
                            .formatted(connection.pool(), saved, source, saved));
                });
    }

    /** Wakes the waiting readers, after a transaction of this gateway has committed. */
    void onCommitted() {
        format = LedgerFormat.CURRENT;
        wakeReaders();
    }

    /** Undoes the state's uncommitted changes when the term ends. */
    void rollBack() {
        state.journal().rollBack();
        wakeReaders();
    }

    private synchronized void wakeReaders() {
        notifyAll();
    }

    private LedgerEntry decode(String key, ConsumerRecord<byte[], byte[]> record) {
        try {
            return codecs.codec(Topic.LEDGER).decode(codecs.framed(Topic.LEDGER, record));
        } catch (UnreadableRecordException e) {
            throw new EvenkeelException(
                    ("cannot read the entry %s at offset %d of %s, and going on could lose work:"
                                    + " %s. Was it written by a newer release, or with another registry?")
                            .formatted(Text.quote(key), record.offset(), record.topic(), e.getMessage()),
                    e);
        }
    }
}
