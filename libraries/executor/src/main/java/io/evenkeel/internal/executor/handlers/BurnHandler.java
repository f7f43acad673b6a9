package io.evenkeel.internal.executor.handlers;

import io.evenkeel.internal.messaging.Threads;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.time.Duration;
import java.util.Collections;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** {@code burn}: uses real CPU time on each of its cores, so it takes longer on a machine that is busy. */
public final class BurnHandler extends TimedHandler {
    @Override
    public String type() {
        return "burn";
    }

    @Override
    void spend(Duration duration, int cores) throws InterruptedException {
        ExecutorService burners = Executors.newFixedThreadPool(cores, Threads.named("burn"));
        try {
            burners.invokeAll(Collections.nCopies(cores, () -> burn(duration)));
        } finally {
            burners.shutdownNow();
        }
    }

    /** The result is returned only so that the compiler cannot drop the loop. */
    private static long burn(Duration duration) {
        ThreadMXBean threads = ManagementFactory.getThreadMXBean();
        long end = threads.getCurrentThreadCpuTime() + duration.toNanos();
        long state = end | 1;
        while (threads.getCurrentThreadCpuTime() < end
                && !Thread.currentThread().isInterrupted()) {
            for (int i = 0; i < 50_000; i++) {
                state = state * 6364136223846793005L + (state >>> 29);
            }
        }
        return state;
    }
}
