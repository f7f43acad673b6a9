package io.evenkeel.internal.scheduling.state;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;

/**
 * The changes to a {@link PoolState} that the active gateway has decided and Kafka has not committed yet. They are
 * applied to the state at once, since later decisions build on them. If their transaction fails they are undone, and
 * whoever may have read them must not act on what they read. One thread changes the journal, and any may read.
 */
public final class Journal {
    private final Deque<Runnable> undos = new ArrayDeque<>();
    private final AtomicLong decided = new AtomicLong();
    private final AtomicLong rollbacks = new AtomicLong();
    private volatile long settled;

    Journal() {}

    /** The number of changes so far. */
    public long position() {
        return decided.get();
    }

    /** Whether the changes up to this position have been committed or undone. */
    public boolean isSettled(long position) {
        return settled >= position;
    }

    /**
     * The number of rollbacks so far. What a reader saw is committed if the {@link #position} after its reading is
     * settled, and this number has not changed since before the reading.
     */
    public long rollbacks() {
        return rollbacks.get();
    }

    /** Undoes every change that is not known to be committed. Any that did commit is read back from the topic. */
    public void rollBack() {
        if (!undos.isEmpty()) {
            undos.descendingIterator().forEachRemaining(Runnable::run);
            undos.clear();
            rollbacks.incrementAndGet();
            settled = position();
        }
    }

    /**
     * Applies a change, which returns the action that undoes it. The position advances first, so that no reader sees a
     * change that the position does not cover.
     */
    void record(Supplier<Runnable> change) {
        decided.incrementAndGet();
        undos.add(change.get());
    }

    void onCommitted(long position) {
        for (long change = settled; change < position; change++) {
            undos.remove();
        }
        settled = position;
    }
}
