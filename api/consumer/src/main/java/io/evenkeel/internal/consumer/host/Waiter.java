package io.evenkeel.internal.consumer.host;

import io.evenkeel.internal.messaging.Monotonic;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.errors.WakeupException;
import org.jspecify.annotations.Nullable;

/**
 * How one consumer takes the host's lock, and waits under it. Any wait ends with a {@link WakeupException} after
 * {@link #wakeUp}, and with an {@link InterruptException} after an interrupt.
 */
public final class Waiter {
    private static final Duration FOR_EVER = Duration.ofDays(36_500);

    /** Bounds the delay if a signal is ever missed. Normally a signal ends every wait. */
    private static final long MAX_WAIT_MS = 1000;

    private final Lock lock;
    private final Condition changed;
    private final AtomicBoolean wakeUp = new AtomicBoolean();
    private volatile boolean closing;

    /** The condition that the consumer waits for, or null if it is not waiting. */
    private @Nullable BooleanSupplier awaited;

    private boolean wantsRecords;

    Waiter(Lock lock) {
        this.lock = lock;
        changed = lock.newCondition();
    }

    public static long deadlineOf(Duration timeout) {
        if (timeout.isNegative()) {
            throw new IllegalArgumentException("The timeout cannot be negative");
        }
        return Monotonic.now() + (timeout.compareTo(FOR_EVER) < 0 ? timeout : FOR_EVER).toMillis();
    }

    public <T> T locked(Supplier<T> action) {
        lock.lock();
        try {
            return action.get();
        } finally {
            lock.unlock();
        }
    }

    public void run(Runnable action) {
        lock.lock();
        try {
            action.run();
        } finally {
            lock.unlock();
        }
    }

    /** Any thread may call it. */
    public void wakeUp() {
        wakeUp.set(true);
        nudge();
    }

    /** Ignores wake-ups from now on, so that none keeps a closing consumer from making its last commit. */
    public void ignoreWakeUps() {
        closing = true;
    }

    /** Throws if it has been woken up or interrupted. Each wake-up is thrown once. */
    public void check() {
        if (wakeUp.getAndSet(false) && !closing) {
            throw new WakeupException();
        }
        if (Thread.currentThread().isInterrupted()) {
            throw new InterruptException(new InterruptedException());
        }
    }

    /** Returns whether the condition, which is looked at under the lock, came to hold in time. */
    public boolean await(BooleanSupplier condition, long deadline) {
        return locked(() -> {
            while (!condition.getAsBoolean()) {
                check();
                if (Monotonic.now() >= deadline) {
                    return false;
                }
                park(condition, false, deadline);
            }
            return true;
        });
    }

    /**
     * Waits until there may be records, {@code news} is true or the deadline has passed. It may return early, so the
     * caller must check again. The lock must be held.
     */
    public void awaitRecords(BooleanSupplier news, long deadline) {
        check();
        if (!news.getAsBoolean()) {
            park(news, true, deadline);
        }
    }

    void nudge() {
        run(() -> {
            awaited = null;
            changed.signal();
        });
    }

    /** The lock must be held. */
    void nudgeIfSatisfied() {
        if (awaited != null && awaited.getAsBoolean()) {
            nudge();
        }
    }

    /** The lock must be held. */
    boolean wantsRecords() {
        return awaited != null && wantsRecords;
    }

    @SuppressWarnings("WaitNotInLoop") // Its callers loop.
    private void park(BooleanSupplier condition, boolean forRecords, long deadline) {
        awaited = condition;
        wantsRecords = forRecords;
        try {
            changed.await(Math.min(MAX_WAIT_MS, deadline - Monotonic.now()), TimeUnit.MILLISECONDS);
        } catch (InterruptedException e) {
            throw new InterruptException(e);
        } finally {
            awaited = null;
        }
    }
}
