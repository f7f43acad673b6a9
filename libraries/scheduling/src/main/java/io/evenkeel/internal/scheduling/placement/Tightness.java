package io.evenkeel.internal.scheduling.placement;

import io.evenkeel.internal.jobs.Devices;
import io.evenkeel.internal.jobs.Space;
import java.util.Comparator;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Ranks slots by how much device capacity they waste, the least first. A task that needs all of a server's GPUs can
 * start only on an empty server. So other tasks are packed together, long tasks beside long ones, and an empty server
 * is used last.
 *
 * @param slack see {@link Devices#slack}
 * @param spoiled the idle units, times how much longer the task would keep the node from being empty
 * @param idleUnits of GPUs, and of whatever else the task needs
 */
record Tightness(long startMs, int slack, double spoiled, double idleUnits, long freeCores)
        implements Comparable<Tightness> {
    private static final Comparator<Tightness> ORDER = Comparator.comparingLong(Tightness::startMs)
            .thenComparingInt(Tightness::slack)
            .thenComparingDouble(Tightness::spoiled)
            .thenComparingDouble(Tightness::idleUnits)
            .thenComparingLong(Tightness::freeCores);

    static Tightness of(Slot slot) {
        Space free = slot.bin().free();
        Map<String, Double> needed = slot.task().job().getResources();
        double idle = Stream.concat(Stream.of(Devices.GPU), needed.keySet().stream())
                .distinct()
                .mapToDouble(free.devices()::idle)
                .sum();
        long longerMs = Math.max(0, slot.estimate().durationMs() - slot.bin().emptyInMs());
        return new Tightness(slot.startMs(), free.devices().slack(needed), idle * longerMs, idle, free.cores());
    }

    @Override
    public int compareTo(Tightness other) {
        return ORDER.compare(this, other);
    }
}
