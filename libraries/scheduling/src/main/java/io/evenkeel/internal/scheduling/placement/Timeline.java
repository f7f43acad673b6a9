package io.evenkeel.internal.scheduling.placement;

import io.evenkeel.schemas.Job;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/**
 * The cores and memory that one node is expected to have free, from now on. Times are milliseconds from now. Fitting a
 * task, reserving room and backfilling all use this one structure.
 */
final class Timeline {
    /** Durations keep this many leading bits, which bounds the number of steps on a node with very many cores. */
    private static final int PRECISION_BITS = 7;

    /** An amount of cores and memory, which a task needs or a node has free. */
    record Room(long cores, long memoryMb) {
        static final Room NONE = new Room(0, 0);

        static Room of(Job job) {
            return new Room(job.getCores(), job.getMemoryMb());
        }

        Room plus(Room other) {
            return new Room(cores + other.cores, memoryMb + other.memoryMb);
        }

        Room times(int count) {
            return new Room(count * cores, count * memoryMb);
        }

        Room minus(Room other) {
            return new Room(cores - other.cores, memoryMb - other.memoryMb);
        }

        boolean holds(Room other) {
            return cores >= other.cores && Math.max(0, memoryMb) >= other.memoryMb;
        }
    }

    /**
     * The free room from each time until the next. Before the first entry no core is free, and from the last entry on
     * everything is.
     */
    private final NavigableMap<Long, Room> free = new TreeMap<>();

    private long firstFreeCore;

    /** {@code releases} has what running tasks hold, by the {@link #rounded} time at which they should end. */
    Timeline(Room total, NavigableMap<Long, Room> releases) {
        Room room = total;
        for (Map.Entry<Long, Room> release : releases.descendingMap().entrySet()) {
            free.put(release.getKey(), room);
            room = room.minus(release.getValue());
        }
        free.put(0L, room);
        trim();
    }

    static long rounded(long durationMs) {
        int dropped = Math.max(0, Long.SIZE - Long.numberOfLeadingZeros(durationMs) - PRECISION_BITS);
        return Math.max(1, durationMs >> dropped << dropped);
    }

    long firstFreeCore() {
        return firstFreeCore;
    }

    /** When a task could start without delaying any that is booked, and no sooner than {@code from}. */
    long earliest(Room needed, long durationMs, long from) {
        long start = -1;
        long length = rounded(durationMs);
        for (Map.Entry<Long, Room> step :
                (from <= firstFreeCore ? free : free.tailMap(free.floorKey(from), true)).entrySet()) {
            if (start >= 0 && step.getKey() - start >= length) {
                break;
            }
            if (!step.getValue().holds(needed)) {
                start = -1;
            } else if (start < 0) {
                start = Math.max(from, step.getKey());
            }
        }
        return start < 0 ? Math.max(Math.max(from, 1), free.lastKey()) : start;
    }

    /** How many such tasks could start now, without delaying any that is booked. */
    long timesFittingNow(Room needed, long durationMs) {
        long times = firstFreeCore == 0 ? Long.MAX_VALUE : 0;
        for (Room room : free.headMap(rounded(durationMs)).values()) {
            times = Math.min(times, room.cores() / needed.cores());
            times = needed.memoryMb() == 0 ? times : Math.min(times, room.memoryMb() / needed.memoryMb());
        }
        return Math.max(0, times);
    }

    /** Subtracts the room for this span of time. Overbooking is allowed, and leaves no room free. */
    void book(Room needed, long from, long durationMs) {
        long start = Math.max(from, firstFreeCore);
        long end = from + rounded(durationMs);
        if (end <= firstFreeCore) {
            return;
        }
        free.putIfAbsent(start, free.floorEntry(start).getValue());
        free.putIfAbsent(end, free.floorEntry(end).getValue());
        free.subMap(start, end)
                .entrySet()
                .forEach(step -> step.setValue(step.getValue().minus(needed)));
        Map.Entry<Long, Room> before = free.lowerEntry(start);
        if (before != null) {
            free.remove(start, before.getValue());
        }
        trim();
    }

    private void trim() {
        while (free.size() > 1 && free.firstEntry().getValue().cores() <= 0) {
            free.pollFirstEntry();
        }
        firstFreeCore = free.firstKey();
    }
}
