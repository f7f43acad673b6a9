package io.evenkeel.internal.scheduling.placement;

import io.evenkeel.internal.jobs.Devices;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * When one node's devices will be free. Fractions make that more than a sum, so tasks that need devices are bound only
 * to those that are free now, and all that lies in the future is reservations.
 */
final class DeviceBook {
    /** Later than any task ends. */
    static final long NEVER = Long.MAX_VALUE / 8;

    private record Release(long atMs, Map<String, Double> amounts, Map<String, List<Integer>> indexes) {}

    private final Devices free;
    private final List<Release> releases = new ArrayList<>();
    private final List<Map<String, Double>> reserved = new ArrayList<>();
    private long reservedForMs;

    /** It only reads {@code free}, which its owner keeps as they are now. */
    DeviceBook(Devices free) {
        this.free = free;
    }

    /** Notes when a task that has taken these will give them back. */
    void hold(Map<String, Double> amounts, Map<String, List<Integer>> indexes, long remainingMs) {
        releases.add(new Release(remainingMs, amounts, indexes));
    }

    void reserve(Map<String, Double> amounts, long startMs) {
        reserved.add(amounts);
        reservedForMs = Math.max(reservedForMs, startMs);
    }

    /** When this many tasks could each have these without delaying the reservations. */
    long earliest(Map<String, Double> amounts, int tasks, long durationMs) {
        if (free.timesFitting(amounts) >= tasks) {
            Devices rest = free.copy();
            for (int task = 0; task < tasks; task++) {
                rest.take(amounts, rest.choose(amounts));
            }
            if (durationMs <= reservedForMs || whenAllFit(reserved, rest) <= reservedForMs) {
                return 0;
            }
        }
        return Math.max(
                1,
                whenAllFit(
                        Stream.concat(reserved.stream(), Collections.nCopies(tasks, amounts).stream())
                                .toList(),
                        free.copy()));
    }

    private long whenAllFit(List<Map<String, Double>> tasks, Devices devices) {
        releases.sort(Comparator.comparingLong(Release::atMs));
        Iterator<Release> later = releases.iterator();
        long atMs = 0;
        for (Map<String, Double> amounts : tasks) {
            while (!devices.fit(amounts)) {
                if (!later.hasNext()) {
                    return NEVER;
                }
                Release next = later.next();
                devices.release(next.amounts(), next.indexes());
                atMs = next.atMs();
            }
            devices.take(amounts, devices.choose(amounts));
        }
        return atMs;
    }
}
