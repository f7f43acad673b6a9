package io.evenkeel.internal.executor.slots;

import io.evenkeel.internal.schemas.SlotOffer;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;

/**
 * The records of one direct feed that could start on this node if there were cores, whether they have been read or not.
 *
 * @param work their number times the mean that the node has measured, in CPU-milliseconds of a reference core
 * @param offers the part of that which is in slots where nothing runs
 */
record Backlog(long work, List<SlotOffer> offers) {
    private static final int MAX_OFFERS = 1024;

    static <R> Backlog of(Collection<HeldPartition<R>> partitions, double meanMs, long horizonMs, double speed) {
        double waiting = 0;
        List<SlotOffer> offers = new ArrayList<>();
        for (HeldPartition<R> partition : partitions) {
            for (HeldSlot<R> slot : partition.slots.values()) {
                double work = slot.revoked ? 0 : waitingMs(slot, meanMs, horizonMs) * speed;
                waiting += work;
                if (work > 0 && slot.running == 0 && offers.size() < MAX_OFFERS) {
                    offers.add(new SlotOffer(partition.index, slot.index, (long) Math.ceil(work)));
                }
            }
        }
        return new Backlog((long) Math.ceil(waiting), offers);
    }

    /** A line can use only one core, and so counts for one horizon at most. */
    private static <R> double waitingMs(HeldSlot<R> slot, double meanMs, long horizonMs) {
        double millis = slot.partition.unread(slot) * meanMs;
        for (Line<R> line : slot.lines.values()) {
            if (line.state != Line.State.RESTING) {
                millis += Math.min(
                        (double) horizonMs, (line.records() - (line.state == Line.State.RUNNING ? 1 : 0)) * meanMs);
            }
        }
        return millis;
    }
}
