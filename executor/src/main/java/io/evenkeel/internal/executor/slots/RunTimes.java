package io.evenkeel.internal.executor.slots;

import java.util.Collection;

/** Measures how long a feed's records lately took on this node. */
final class RunTimes {
    /** Below this many, the quick records that have ended would mislead, and those that still run count too. */
    private static final int FEW = 16;

    /** The past counts half once it has this many records, which ran this long in all. */
    private static final int WINDOW = 256;

    private static final long WINDOW_MS = 1000;

    private double totalMs;
    private double count;

    void add(long millis) {
        totalMs += millis;
        count++;
        if (count > WINDOW && totalMs > WINDOW_MS) {
            totalMs /= 2;
            count /= 2;
        }
    }

    /** Never 0. */
    double meanMs(Collection<? extends Turn<?>> running, long now) {
        if (count >= FEW) {
            return Math.max(1, totalMs) / count;
        }
        double spentMs = totalMs
                + running.stream().mapToLong(turn -> now - turn.startedAt).sum();
        return Math.max(1, spentMs) / Math.max(1, count + running.size() / 2.0);
    }
}
