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
 * One holder from its start to its end, with the conditions that wake the threads which read, commit and report for it.
 * The context's lock guards it.
 */
public final class HolderSession {
    /** Bounds the delay if a signal is ever missed. Normally a signal ends every wait. */
    private static final long WAIT_MS = 1000;

    final String id;
    final Holder<ConsumerRecord<byte[], byte[]>> holder;
    final EndLookups ends;
    final Condition headWanted;
    final Condition catchUpWanted;

    private final FeedContext context;
    private final Condition commitDue;
    private final List<Runnable> readerWakeUps = new ArrayList<>();
    private boolean ended;
    private @Nullable RuntimeException failure;

    /** The lock must be held. */
    HolderSession(FeedContext context, String id, Grant invitation, EndLookups ends) {
        this.ends = ends;
        this.context = context;
        this.id = id;
        holder = context.runners.onBegun(this, invitation, context.incarnation, context.memory, Monotonic.now());
        commitDue = context.lock.newCondition();
        headWanted = context.lock.newCondition();
        catchUpWanted = context.lock.newCondition();
    }

    /** Takes the lock, changes the holder, and wakes whoever then has something to do. */
    public void update(LongConsumer change) {
        context.run(() -> {
            long now = Monotonic.now();
            change.accept(now);
            signal(now);
            if (holder.reading().catchUp(now).isPresent()) {
                catchUpWanted.signal();
            }
            context.runners.onChanged(this, now);
        });
    }

    /**
     * Wakes the committer, the reporter and the head reader if they have work. Unlike {@link #update}, this is cheap
     * enough to call after every record. The lock must be held.
     */
    public void signal(long now) {
        if (holder.isCommitDue(now)) {
            commitDue.signal();
        }
        if (holder.isReportDue(now)) {
            context.reportDue.signal();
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
                readerWakeUps.forEach(Runnable::run);
            }
        });
    }

    /** Registers an action that brings a reader out of its poll. */
    void addReader(Runnable wakeUp) {
        context.run(() -> readerWakeUps.add(wakeUp));
    }

    /**
     * Waits until a commit is due, and begins it. Once the session has ended, this throws the failure that ended it, or
     * returns null if there was none.
     */
    @Nullable
    Commit<ConsumerRecord<byte[], byte[]>> awaitCommit() {
        context.lock.lock();
        try {
            while (!ended && !holder.isCommitDue(Monotonic.now())) {
                FeedContext.await(commitDue, WAIT_MS);
            }
            if (failure != null) {
                throw failure;
            }
            return ended ? null : holder.beginCommit(Monotonic.now());
        } finally {
            context.lock.unlock();
        }
    }

    boolean hasEnded() {
        return context.locked(() -> ended);
    }

    /** Nothing more starts or commits, and what runs is interrupted. */
    void end(@Nullable RuntimeException cause) {
        context.run(() -> {
            if (!ended) {
                ended = true;
                failure = cause;
                context.sessions.remove(this);
                context.shareMemory();
                holder.cutShort(Monotonic.now());
                context.runners.onEnded(this);
                List.of(commitDue, headWanted, catchUpWanted).forEach(Condition::signalAll);
                readerWakeUps.forEach(Runnable::run);
            }
        });
    }
}
