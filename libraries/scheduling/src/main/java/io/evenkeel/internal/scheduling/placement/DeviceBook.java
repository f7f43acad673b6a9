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
 * Predicts when one node's devices will be free. Tasks can take fractions of a device, so free amounts cannot simply be
 * added up. A task that needs devices is therefore assigned only to devices that are free now, and only reservations
 * lie in the future.
 */
final class DeviceBook {
    /** Later than any task ends. */
    static final long NEVER = Long.MAX_VALUE / 8;

    private record Release(long atMs, Map<String, Double> amounts, Map<String, List<Integer>> indexes) {}

    private final Devices free;
    private final List<Release> releases = new ArrayList<>();
    private final List<Map<String, Double>> reserved = new ArrayList<>();
    private long reservedForMs;

    /** Creates a book that reads {@code free} and never changes it. The caller keeps {@code free} up to date. */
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
