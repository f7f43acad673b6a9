package io.evenkeel.internal.executor.slots;

import java.util.function.LongSupplier;

/**
 * Measures how long a feed's records lately took on this node. The mean covers the present period and the last one in
 * full, so that one pause of the process does not pass for a slow node. All that came before counts as a bounded number
 * of records, so that long records, of which few end in a period, are measured well too.
 */
final class RunTimes {
    /** Until this many records have ended, running records count too, since the first to end are the quick ones. */
    private static final int FEW = 16;

    private static final long PERIOD_MS = 1000;
    private static final int MAX_OLDER = 128;

    private record Sum(double millis, double records) {
        static final Sum NONE = new Sum(0, 0);

        Sum plus(Sum other) {
            return new Sum(millis + other.millis, records + other.records);
        }

        Sum bounded() {
            return records <= MAX_OLDER ? this : new Sum(millis / records * MAX_OLDER, MAX_OLDER);
        }
    }

    private Sum older = Sum.NONE;
    private Sum last = Sum.NONE;
    private Sum present = Sum.NONE;
    private long presentEndsAt = Long.MIN_VALUE;
    private long totalMs;

    void add(long millis, int records, long now) {
        if (now >= presentEndsAt) {
            boolean adjoins = now < presentEndsAt + PERIOD_MS;
            older = older.plus(last).plus(adjoins ? Sum.NONE : present).bounded();
            last = adjoins ? present : Sum.NONE;
            present = Sum.NONE;
            presentEndsAt = now + PERIOD_MS;
        }
        present = present.plus(new Sum((double) millis, records));
        totalMs += millis;
    }

    /** All the time that has ever been added. */
    long totalMs() {
        return totalMs;
    }

    /** Never 0. {@code runningMs} gives the time that the running records have taken so far, all together. */
    double meanMs(int running, LongSupplier runningMs) {
        Sum all = older.plus(last).plus(present);
        if (all.records() >= FEW) {
            return Math.max(1, all.millis()) / all.records();
        }
        double spentMs = all.millis() + (double) runningMs.getAsLong();
        return Math.max(1, spentMs) / Math.max(1, all.records() + running / 2.0);
    }
}
