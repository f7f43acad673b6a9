package io.evenkeel.internal.executor.direct;

import io.evenkeel.internal.executor.slots.Commit;
import io.evenkeel.internal.executor.slots.Holder;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.schemas.Grant;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.locks.Condition;
import java.util.function.LongConsumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;

/**
 * The life of one holder, and the signals by which it wakes the threads that serve it. The station's lock guards it.
 */
public final class Tenure {
    /** Every wait is signalled. This only bounds the harm if one should not be. */
    private static final long WAIT_MS = 1000;

    final String id;
    final Holder<ConsumerRecord<byte[], byte[]>> holder;
    final EndLookups ends;
    final Condition headWanted;
    final Condition catchUpWanted;

    private final Station station;
    private final Condition commitDue;
    private final List<Runnable> readerAlarms = new ArrayList<>();
    private boolean ended;
    private @Nullable RuntimeException failure;

    /** The lock must be held. */
    Tenure(Station station, String id, Grant invitation, EndLookups ends) {
        this.ends = ends;
        this.station = station;
        this.id = id;
        holder = station.runners.onBegun(this, invitation, station.incarnation, station.memory, Monotonic.now());
        commitDue = station.lock.newCondition();
        headWanted = station.lock.newCondition();
        catchUpWanted = station.lock.newCondition();
    }

    /** Takes the lock, changes the holder, and wakes whoever then has something to do. */
    public void update(LongConsumer change) {
        station.run(() -> {
            long now = Monotonic.now();
            change.accept(now);
            signal(now);
            if (holder.reading().catchUp(now).isPresent()) {
                catchUpWanted.signal();
            }
            station.runners.onChanged(this, now);
        });
    }

    /** The part of that which is cheap enough for the end of every record. */
    public void signal(long now) {
        if (holder.isCommitDue(now)) {
            commitDue.signal();
        }
        if (holder.isReportDue(now)) {
            station.reportDue.signal();
        }
        if (holder.reading().hasRoom()) {
            headWanted.signal();
        }
    }

    void onGrant(Grant grant) {
        update(now -> {
            Set<Integer> before = holder.reading().partitions();
            holder.onGrant(grant, now);
            if (!before.containsAll(holder.reading().partitions())) {
                readerAlarms.forEach(Runnable::run);
            }
        });
    }

    /** {@code alarm} brings a reader out of its poll. */
    void addReader(Runnable alarm) {
        station.run(() -> readerAlarms.add(alarm));
    }

    /** Returns null once it has ended, or throws what ended it. */
    @Nullable
    Commit<ConsumerRecord<byte[], byte[]>> awaitCommit() {
        station.lock.lock();
        try {
            while (!ended && !holder.isCommitDue(Monotonic.now())) {
                Station.await(commitDue, WAIT_MS);
            }
            if (failure != null) {
                throw failure;
            }
            return ended ? null : holder.beginCommit(Monotonic.now());
        } finally {
            station.lock.unlock();
        }
    }

    boolean hasEnded() {
        return station.locked(() -> ended);
    }

    /** Nothing more starts or commits, and what runs is interrupted. */
    void end(@Nullable RuntimeException cause) {
        station.run(() -> {
            if (!ended) {
                ended = true;
                failure = cause;
                station.tenures.remove(this);
                station.shareMemory();
                holder.cutShort(Monotonic.now());
                station.runners.onEnded(this);
                List.of(commitDue, headWanted, catchUpWanted).forEach(Condition::signalAll);
                readerAlarms.forEach(Runnable::run);
            }
        });
    }
}
