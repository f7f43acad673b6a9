package io.evenkeel.internal.messaging;

import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** This process's monotonic clock, which every deadline uses. */
public final class Monotonic {
    private static final Duration POLL_PAUSE = Duration.ofMillis(20);

    private Monotonic() {}

    /** In milliseconds, from an arbitrary origin. */
    public static long now() {
        return Math.floorDiv(System.nanoTime(), 1_000_000);
    }

    /** Polls, and returns whether the condition came to hold in time. An interruption ends the wait. */
    public static boolean waitUntil(BooleanSupplier condition, Duration limit) {
        long deadline = now() + limit.toMillis();
        while (!condition.getAsBoolean()) {
            if (now() >= deadline || Thread.currentThread().isInterrupted()) {
                return false;
            }
            pause();
        }
        return true;
    }

    /** The wait between two polls. */
    static void pause() {
        LockSupport.parkNanos(POLL_PAUSE.toNanos());
    }
}
